package table

import (
	"slices"
	"strings"
)

// outline is a text with gaps in braces. Gap k lies between literals k and k+1.
// The empty text has no literal.
type outline struct{ literals, gaps []string }

func parseOutline(text string) (o outline) {
	if text == "" {
		return o
	}
	for {
		before, rest, _ := strings.Cut(text, "{")
		name, after, ok := strings.Cut(rest, "}")
		if !ok {
			o.literals = append(o.literals, text)
			return o
		}
		o.literals, o.gaps, text = append(o.literals, before), append(o.gaps, strings.TrimSpace(name)), after
	}
}

// bare reports whether the outline is gaps alone, and so fits any text.
func (o outline) bare() bool { return strings.Join(o.literals, "") == "" }

// fill puts texts into the gaps of those names, and leaves the other gaps.
func (o outline) fill(names, texts []string) (filled outline) {
	if o.literals == nil {
		return o
	}
	filled.literals = []string{o.literals[0]}
	for k, gap := range o.gaps {
		if at := slices.Index(names, gap); at >= 0 {
			filled.literals[len(filled.gaps)] += texts[at] + o.literals[k+1]
		} else {
			filled.literals, filled.gaps = append(filled.literals, o.literals[k+1]), append(filled.gaps, gap)
		}
	}
	return filled
}

// mostSteps bounds the search for splits, which many gaps would make exponential.
const mostSteps = 20_000

// splits returns the ways to fill the gaps, none with nothing, that give a text.
// same tells whether a piece of the text is a literal.
func (o outline) splits(text string, same func(piece, literal string) bool) (all [][]string) {
	steps, texts := 0, make([]string, len(o.gaps))
	var match func(k int, rest string)
	match = func(k int, rest string) {
		n := len(o.literals[k])
		if steps++; len(rest) < n || !same(rest[:n], o.literals[k]) {
			return
		}
		if rest = rest[n:]; k == len(o.gaps) {
			if rest == "" {
				all = append(all, slices.Clone(texts))
			}
			return
		}
		end := 1
		if k == len(o.gaps)-1 {
			end = max(1, len(rest)-len(o.literals[k+1]))
		}
		for ; end <= len(rest) && steps < mostSteps; end++ {
			texts[k] = rest[:end]
			match(k+1, rest[end:])
		}
	}
	match(0, text)
	return all
}

func identical(piece, literal string) bool { return piece == literal }

// alike ignores what differs between writers of one header: case, and the mark between words.
func alike(piece, literal string) bool {
	return piece == literal || strings.EqualFold(strings.Map(blankMark, piece), strings.Map(blankMark, literal))
}

func blankMark(r rune) rune {
	if r == '_' || r == '-' {
		return ' '
	}
	return r
}
