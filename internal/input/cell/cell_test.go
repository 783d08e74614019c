package cell

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestNumber(t *testing.T) {
	// Each text has its value with a decimal point and with a decimal comma, or "" for none.
	for text, want := range map[string][2]string{
		"1.234": {"1.234", "1234"}, "1,234": {"1234", "1.234"}, "0,234": {"", "0.234"}, "1234.567": {"1234.567", ""},
		"1,234,567.5": {"1.2345675e+06", ""}, "12,34,567": {"1.234567e+06", ""}, "1 234,5": {"", "1234.5"}, "1.5e-3": {"0.0015", ""},
		"7.1%": {"0.071", ""}, "-$5": {"-5", "-5"}, "€ -5": {"-5", "-5"}, "(5)": {"-5", "-5"}, ".5": {"0.5", ""}, "-Infinity": {"-Inf", "-Inf"},
		"1,23,4": {}, "12 34": {}, "1.2.3": {}, "0x10": {}, "1_000": {}, "-": {}, ".": {}, "%": {}, "e5": {}, "--5": {}, "(-5)": {}, "5 kg": {}, "1e999": {}, "2030-01-01": {},
	} {
		for k, mark := range []Mark{Point, Comma} {
			got := ""
			if value, ok := Number(text, mark); ok {
				got = strconv.FormatFloat(value, 'g', -1, 64)
			}
			if got != want[k] {
				t.Errorf("%q with the mark %c is %q, want %q", text, mark, got, want[k])
			}
		}
	}
}

func TestEitherMarkGivesTheSameBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		want := random.NormFloat64() * 1e4
		text := strconv.FormatFloat(want, "feE"[random.IntN(3)], -1, 64)
		point, _ := Number(text, Point)
		if comma, _ := Number(strings.Replace(text, ".", ",", 1), Comma); point != want || comma != want {
			t.Fatalf("%s reads as %v and %v", text, point, comma)
		}
	}
}
