// Package pattern picks a model's variables and rows by name. In a pattern,
// * stands for any text and every other character for itself. It may leave out
// the running number with which linopy ends a name.
package pattern

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/numbering"
	"github.com/phedge/phedge/model"
)

// Match reports whether the whole name fits the pattern.
func Match(pattern, name string) bool {
	literal, pattern, wild := strings.Cut(pattern, "*")
	name, ok := strings.CutPrefix(name, literal)
	if !ok || !wild {
		return ok && name == ""
	}
	// The earliest place for a literal leaves the most for the rest, so there
	// is never a reason to go back.
	for {
		if literal, pattern, wild = strings.Cut(pattern, "*"); !wild {
			return strings.HasSuffix(name, literal)
		}
		if _, name, ok = strings.Cut(name, literal); !ok {
			return false
		}
	}
}

// Rows returns the rows that match any of the patterns, in the model's order.
// A pattern that matches none is a fault.
func Rows(m *model.Model, patterns []string) ([]int, error) {
	names := make([]string, len(m.Rows))
	for i, row := range m.Rows {
		names[i] = row.Name
	}
	index := newIndex("row", names)
	var rows []int
	for _, pattern := range patterns {
		matches, err := index.find(pattern)
		if err != nil {
			return nil, err
		}
		rows = append(rows, matches...)
	}
	slices.Sort(rows)
	return slices.Compact(rows), nil
}

// index finds names. A list may spell out every name of a large model, so a
// pattern without a wildcard must not cost a scan.
type index struct {
	noun  string
	names []string
	// spellings has the names as they are, and without their running numbers if they have any.
	// A pattern takes its matches from the first spelling that has some.
	spellings []spelling
}

type spelling struct {
	names []string
	exact map[string][]int
}

func newSpelling(names []string) spelling {
	s := spelling{names, make(map[string][]int, len(names))}
	for k, name := range names {
		s.exact[name] = append(s.exact[name], k)
	}
	return s
}

func newIndex(noun string, names []string) index {
	x := index{noun: noun, names: names, spellings: []spelling{newSpelling(names)}}
	count := numbering.Count(names)
	if count == 0 {
		return x
	}
	stems := make([]string, len(names))
	for k, name := range names {
		stems[k] = numbering.Stem(name)
	}
	bare := newSpelling(stems)
	x.spellings = append(x.spellings, bare)
	// Numbers that all names have, and few need, mean nothing: "*1" must not pick by them.
	if count == len(names) && 2*len(bare.exact) > len(names) {
		slices.Reverse(x.spellings)
	}
	return x
}

func (s spelling) find(pattern string) (matches []int) {
	if !strings.Contains(pattern, "*") {
		return s.exact[pattern]
	}
	for k, name := range s.names {
		if Match(pattern, name) {
			matches = append(matches, k)
		}
	}
	return matches
}

func (x index) find(pattern string) ([]int, *fault.Input) {
	for _, s := range x.spellings {
		if matches := s.find(pattern); len(matches) > 0 {
			return matches, nil
		}
	}
	// The number may be that of another scenario's file.
	if stem := numbering.Stem(pattern); len(x.spellings) > 1 && !strings.Contains(stem, "*") {
		for _, s := range x.spellings {
			if matches := s.exact[stem]; len(matches) == 1 {
				return matches, nil
			}
		}
	}
	return nil, x.unmatched(pattern)
}

func (x index) unmatched(pattern string) *fault.Input {
	remedy := "write names as the model file does; * is the only wildcard"
	if nearest, ok := x.nearest(pattern); ok {
		remedy = "did you mean a name like " + fault.Quote(nearest) + "? * is the only wildcard"
	} else if len(x.names) > 0 {
		remedy += ", and the first " + x.noun + " is " + fault.Quote(x.names[0])
	}
	return &fault.Input{Cause: "the pattern " + fault.Quote(pattern) + " matches no " + x.noun, Remedy: remedy}
}

// nearest tries the whole pattern, and then its head against the names' heads.
func (x index) nearest(pattern string) (string, bool) {
	if name, ok := fault.Nearest(pattern, x.names); ok {
		return name, true
	}
	head, _, _ := strings.Cut(pattern, "*")
	owner := make(map[string]string)
	var heads []string
	for _, name := range x.names {
		if start := name[:min(len(name), len(head))]; owner[start] == "" {
			owner[start], heads = name, append(heads, start)
		}
	}
	start, ok := fault.Nearest(head, heads)
	return owner[start], ok
}
