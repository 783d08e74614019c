package fault

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/agnivade/levenshtein"
)

func TestMessageLeavesOutEmptyParts(t *testing.T) {
	for want, input := range map[string]Input{
		"a.mps:3: ROWS: bad; mend it": {File: "a.mps", Line: 3, Place: "ROWS", Cause: "bad", Remedy: "mend it"},
		"a.mps: bad":                  {File: "a.mps", Cause: "bad"},
		"line 3: bad":                 {Line: 3, Cause: "bad"},
		"bad":                         {Cause: "bad"},
	} {
		if got := input.Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestQuoteEscapesAndShortens(t *testing.T) {
	if got := Quote("\x1b[0m" + strings.Repeat("é", 500)); len(got) > 140 || strings.ContainsRune(got, 0x1b) {
		t.Errorf("got %s", got)
	}
}

func TestNearest(t *testing.T) {
	candidates := []string{"workers", "tolerance", "acres(wheat)", "acres(corn)", "x"}
	for name, want := range map[string]string{
		"tolerence": "tolerance", "WORKERS": "workers", "acres[wheat]": "acres(wheat)", "X": "x", "y": "", "": "", "zebra": "",
	} {
		if got, ok := Nearest(name, candidates); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestTheShortcutNeverExceedsTheDistance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func() string {
		letters := make([]rune, random.IntN(9))
		for k := range letters {
			letters[k] = []rune("ab1qé")[random.IntN(5)]
		}
		return string(letters)
	}
	for range 5000 {
		a, b := word(), word()
		counts := histogram(a)
		if bound, d := unmatched(&counts, b, len([]rune(a))), levenshtein.ComputeDistance(a, b); bound > d {
			t.Fatalf("%q, %q: bound %d, distance %d", a, b, bound, d)
		}
	}
}

func BenchmarkNearestOfAMillion(b *testing.B) {
	candidates := make([]string, 1_000_000)
	for k := range candidates {
		candidates[k] = fmt.Sprintf("c_e_balance(%d_%d)_", k/1000, k%1000)
	}
	for b.Loop() {
		Nearest("c_e_balanse(987_654)_", candidates)
	}
}
