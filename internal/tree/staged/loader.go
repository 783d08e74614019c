package staged

import (
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
)

// Loader gives the form's core with the data that are known at a node. It serves one goroutine.
type Loader struct {
	form   *Form
	reader *Reader
	data   qp.Problem
	node   int
}

// NewLoader returns a loader of the form's data.
func (f *Form) NewLoader() *Loader {
	l := &Loader{form: f, reader: NewReader(f.Problem), data: cloneVectors(&f.Core), node: -1}
	l.data.A.Value = slices.Clone(l.data.A.Value)
	return l
}

// At returns the core at a node of that stage. It is valid until the next call.
func (l *Loader) At(stage, node int) *qp.Problem {
	if node != l.node {
		values := l.reader.At(stage, node)
		for k := range l.form.targets {
			t := &l.form.targets[k]
			t.write(&l.data, values[t.place], l.form.homogeneous)
		}
		l.node = node
	}
	return &l.data
}

// RandomEntries marks the entries of the core's matrix that nodes change.
func (f *Form) RandomEntries() []bool {
	random := make([]bool, len(f.Core.A.Value))
	for _, t := range f.targets {
		if t.kind == coefficient {
			random[t.entry] = true
		}
	}
	return random
}
