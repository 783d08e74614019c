package modelset

import (
	"cmp"

	"github.com/phedge/phedge/internal/base/numbering"
	"github.com/phedge/phedge/model"
)

// spelling gives the variables, or the rows, of all files the running numbers that they were first met with.
type spelling struct {
	// first has the first name met for each stem, and shifted the stems that came with another number too.
	first   map[string]string
	shifted map[string]bool
	// shared has the stems of several names in some file. Their numbers are part of those names.
	shared map[string]bool
}

func newSpelling() spelling {
	return spelling{first: make(map[string]string), shifted: make(map[string]bool), shared: make(map[string]bool)}
}

// adopt respells the names of one file, and returns the new name for each that has changed.
// It returns nil if they have no running numbers.
func (s spelling) adopt(names []string) map[string]string {
	if numbering.Count(names) == 0 {
		return nil
	}
	for stem, k := range numbering.Index(names) {
		if k == numbering.Repeated {
			s.shared[stem] = true
		}
	}
	if !running(names) {
		return nil
	}
	changed := make(map[string]string)
	for _, name := range names {
		stem := numbering.Stem(name)
		switch first, met := s.first[stem]; {
		case stem == name || s.shared[stem]:
		case !met:
			s.first[stem] = name
		case first != name:
			changed[name], s.shifted[stem] = first, true
		}
	}
	return changed
}

// running reports whether no number occurs twice, as it does in truck#1 and driver#1.
func running(names []string) bool {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		_, number := numbering.Cut(name)
		if seen[number] {
			return false
		}
		seen[number] = number != ""
	}
	return true
}

// mistaken reports whether names were matched by a stem that a later file has several names for.
func (s spelling) mistaken() bool {
	for stem := range s.shifted {
		if s.shared[stem] {
			return true
		}
	}
	return false
}

// spellings are those of the variables and of the rows.
type spellings struct{ variables, rows spelling }

// again forgets all but the stems that are shared.
func (s spellings) again() {
	for _, own := range []spelling{s.variables, s.rows} {
		clear(own.first)
		clear(own.shifted)
	}
}

// adopt respells a model and its tree file, and reports whether any name has changed.
func (s spellings) adopt(m *model.Model, tree *route) bool {
	names := variableNames(m)
	variables := s.variables.adopt(names)
	for j, name := range names {
		if first, ok := variables[name]; ok {
			m.Variables[j].Name = first
		}
	}
	if tree != nil && variables != nil {
		s.variables.respell(tree)
	}
	names = make([]string, len(m.Rows))
	for i, row := range m.Rows {
		names[i] = row.Name
	}
	rows := s.rows.adopt(names)
	for i, name := range names {
		if first, ok := rows[name]; ok {
			m.Rows[i].Name = first
		}
	}
	return len(variables)+len(rows) > 0
}

// respell makes a tree file list each variable by the name that it was first met with, whatever number it gives it, or none.
func (s spelling) respell(tree *route) {
	for _, stop := range tree.stops {
		list := *stop.Variables
		for stem, k := range numbering.Index(list) {
			if k != numbering.Repeated && !s.shared[stem] {
				s.first[stem] = cmp.Or(s.first[stem], list[k])
				list[k] = s.first[stem]
			}
		}
	}
}

func variableNames(m *model.Model) []string {
	names := make([]string, len(m.Variables))
	for j, v := range m.Variables {
		names[j] = v.Name
	}
	return names
}
