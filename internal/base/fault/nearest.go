package fault

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the candidate at the least edit distance from name, ignoring
// case, and the first of several. It reports false if none is near enough to
// be a likely misspelling.
func Nearest(name string, candidates []string) (string, bool) {
	// A distance costs the product of two lengths, so the whole search gets a
	// budget: a suggestion is not worth a wait.
	budget := 1 << 29
	name = strings.ToLower(name)
	length := utf8.RuneCountInString(name)
	want := histogram(name)
	best, limit := -1, min(max(2, length/2), length-1)
	for k, candidate := range candidates {
		if limit < 0 || budget < 0 {
			break
		}
		if n := utf8.RuneCountInString(candidate); n > length+limit || n < length-limit {
			continue
		}
		candidate = strings.ToLower(candidate)
		if unmatched(&want, candidate, length) > limit {
			continue
		}
		if budget -= len(name) * len(candidate); budget < 0 {
			break
		}
		if d := levenshtein.ComputeDistance(name, candidate); d <= limit {
			best, limit = k, d-1
		}
	}
	if best < 0 {
		return "", false
	}
	return candidates[best], true
}

// Suggest returns a remedy that offers the candidate nearest to name, or the
// remedy otherwise if none is near.
func Suggest(name string, candidates []string, otherwise string) string {
	if nearest, ok := Nearest(name, candidates); ok {
		return "did you mean " + Quote(nearest) + "?"
	}
	return otherwise
}

const buckets = 64

func histogram(text string) (counts [buckets]int32) {
	for _, r := range text {
		counts[r%buckets]++
	}
	return counts
}

// unmatched is a lower bound on the edit distance, in linear time: each
// character of the longer text that the other lacks takes an edit.
func unmatched(want *[buckets]int32, candidate string, length int) int {
	left := *want
	shared, n := 0, 0
	for _, r := range candidate {
		n++
		if left[r%buckets] > 0 {
			left[r%buckets]--
			shared++
		}
	}
	return max(n, length) - shared
}

// IsSlip reports whether two names differ by so little, and in more than their
// digits, that one is likely the other misspelt.
func IsSlip(name, other string) bool {
	const slips = 2
	letters := func(text string) string {
		return strings.Join(strings.FieldsFunc(strings.ToLower(text), unicode.IsDigit), "")
	}
	return letters(name) != letters(other) && levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(other)) <= slips
}
