package cell

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Mark is the character before a number's fraction. The other one may then
// separate thousands, as may blanks and apostrophes.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

// Other returns the mark that m is not.
func (m Mark) Other() Mark { return Point + Comma - m }

// Number reads a number with the given decimal mark. It may have separators
// between its thousands, a currency symbol, a per cent sign, a typographic minus
// or an accountant's parentheses, or be a spelling of infinity or NaN.
func Number(text string, mark Mark) (float64, bool) {
	if mark == Point && plain(text) {
		value, err := strconv.ParseFloat(text, 64)
		return value, err == nil
	}
	text, negative := unsign(text)
	text, percent := strings.CutSuffix(text, "%")
	value, ok := magnitude(strings.TrimSpace(text), mark, percent)
	if negative {
		value = -value
	}
	return value, ok
}

func plain(text string) bool {
	for k := range len(text) {
		if c := text[k]; c-'0' > 9 && c != '.' && c != '-' && c != 'e' {
			return false
		}
	}
	return true
}

func unsign(text string) (rest string, negative bool) {
	trim := func(text string) string {
		return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Sc, r) })
	}
	text = trim(text)
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		return trim(text[1 : len(text)-1]), true
	}
	sign, size := utf8.DecodeRuneInString(text)
	if !strings.ContainsRune("+-−–", sign) {
		return text, false
	}
	return trim(text[size:]), sign != '+'
}

func magnitude(text string, mark Mark, percent bool) (float64, bool) {
	switch strings.ToLower(text) {
	case "inf", "infinity", "∞":
		return math.Inf(1), true
	case "nan":
		return math.NaN(), true
	}
	exponent := 0
	if k := strings.IndexAny(text, "eE"); k >= 0 {
		power, err := strconv.ParseInt(strings.Replace(text[k+1:], "−", "-", 1), 10, 16)
		if err != nil {
			return 0, false
		}
		text, exponent = text[:k], int(power)
	}
	if percent {
		exponent -= 2
	}
	whole, fraction, _ := strings.Cut(text, string(mark))
	whole, ok := ungroup(whole, mark)
	if !ok || !digits(fraction) {
		return 0, false
	}
	value, err := strconv.ParseFloat(whole+"."+fraction+"e"+strconv.Itoa(exponent), 64)
	return value, err == nil
}

func notDigit(r rune) bool { return r < '0' || r > '9' }

func digits(text string) bool { return !strings.ContainsFunc(text, notDigit) }

// ungroup removes the separators between thousands, or between Indian lakhs.
func ungroup(text string, mark Mark) (string, bool) {
	k := strings.IndexFunc(text, notDigit)
	if k < 0 {
		return text, true
	}
	separator, _ := utf8.DecodeRuneInString(text[k:])
	if k == 0 || k > 3 || text[0] == '0' || separator != rune(mark.Other()) && !strings.ContainsRune(" '’\u00a0\u2009\u202f", separator) {
		return "", false
	}
	groups := strings.Split(text, string(separator))
	last := len(groups) - 1
	for n, group := range groups[1:] {
		lakh := separator == ',' && k <= 2 && n+1 < last && len(group) == 2
		if !digits(group) || len(group) != 3 && !lakh {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}
