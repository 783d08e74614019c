package cell

import (
	"bytes"
	"cmp"
)

// Natural compares runs of digits by their length first, which puts s2 before s10.
func Natural(a, b []byte) int {
	for len(a) > 0 && len(b) > 0 {
		m, n := leadingDigits(a), leadingDigits(b)
		if m == 0 || n == 0 {
			m, n = 1, 1
		}
		if c := cmp.Or(cmp.Compare(m, n), bytes.Compare(a[:m], b[:n])); c != 0 {
			return c
		}
		a, b = a[m:], b[n:]
	}
	return cmp.Compare(len(a), len(b))
}

func leadingDigits(text []byte) (n int) {
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}
