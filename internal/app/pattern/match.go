// Package pattern picks a model's variables and rows by name. In a pattern,
// * stands for any text and every other character for itself.
package pattern

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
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
	exact map[string][]int
}

func newIndex(noun string, names []string) index {
	x := index{noun: noun, names: names, exact: make(map[string][]int, len(names))}
	for k, name := range names {
		x.exact[name] = append(x.exact[name], k)
	}
	return x
}

func (x index) find(pattern string) ([]int, *fault.Input) {
	matches := x.exact[pattern]
	if strings.Contains(pattern, "*") {
		matches = nil
		for k, name := range x.names {
			if Match(pattern, name) {
				matches = append(matches, k)
			}
		}
	}
	if len(matches) == 0 {
		return nil, x.unmatched(pattern)
	}
	return matches, nil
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
