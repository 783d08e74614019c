package report

import (
	"math"
	"strconv"
	"strings"
)

// number writes v with at most that many significant digits, but all that come
// before the point, in groups of three.
func number(v float64, digits int) string {
	size := math.Abs(v)
	switch {
	case !finite(v):
		return "–"
	case size == 0:
		return "0"
	case v < 0:
		return "−" + number(size, digits)
	case size < 1e-4 || size >= 1e15:
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', digits-1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return trimZeros(mantissa) + "e" + strings.Replace(strconv.Itoa(power), "-", "−", 1)
	}
	decimals := max(0, digits-1-int(math.Floor(math.Log10(size))))
	text := trimZeros(strconv.FormatFloat(v, 'f', decimals, 64))
	point := strings.IndexByte(text+".", '.')
	for at := point - 3; at > 0; at -= 3 {
		text = text[:at] + "\u202f" + text[at:]
	}
	return text
}

func trimZeros(text string) string {
	if !strings.Contains(text, ".") {
		return text
	}
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}

func count(n int) string { return number(float64(n), 1) }

// counted writes "1 node" or "2 nodes".
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return count(n) + " " + noun
}

func percent(share float64, digits int) string { return number(100*share, digits) + "\u202f%" }

// label makes a name from the user's files fit to show: valid, and of bounded length.
func label(name string) string {
	const longest = 160
	if len(name) > longest {
		return strings.ToValidUTF8(name[:longest], "") + "…"
	}
	return strings.ToValidUTF8(name, "\uFFFD")
}
