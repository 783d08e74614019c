package block

import (
	"slices"

	"github.com/phedge/phedge/model"
)

// union returns the shape that has the rows of all the blocks.
func union[A Block](blocks []A) Shape {
	s := Shape{Name: "the whole problem"}
	for _, a := range blocks {
		s.Rows = append(s.Rows, a.Shape().Rows...)
		s.Omissions = a.Shape().Omissions
	}
	slices.Sort(s.Rows)
	s.Rows = slices.Compact(s.Rows)
	s.Signs = make([]float64, len(s.Rows))
	for _, a := range blocks {
		for k, i := range a.Shape().Rows {
			s.Signs[s.Slot(i)] = a.Shape().Signs[k]
		}
	}
	return s
}

func appendMoved(entries, more []model.Entry, right int) []model.Entry {
	for _, e := range more {
		e.Column += right
		entries = append(entries, e)
	}
	return entries
}

// mergeModels returns one model block with the variables and rows of prepared ones.
func mergeModels(blocks []*Model) *Model {
	whole := &model.Model{}
	var a, q, coupling []model.Entry
	for _, m := range blocks {
		n := len(whole.Variables)
		a, q = appendEntries(a, &m.own.A, len(whole.Rows), n), appendEntries(q, &m.own.Q, n, n)
		coupling = appendMoved(coupling, m.entries, n)
		whole.Constant += m.model.Sense.Sign() * m.model.Constant
		for j, cost := range m.own.Cost {
			whole.Variables = append(whole.Variables, model.Variable{Lower: m.own.Lower[j], Upper: m.own.Upper[j], Cost: cost})
		}
		for _, r := range m.model.Rows {
			r.Name = ""
			whole.Rows = append(whole.Rows, r)
		}
	}
	if whole.Matrix = model.NewSparse(len(whole.Variables), a); len(q) > 0 {
		whole.Quadratic = model.NewSparse(len(whole.Variables), q)
	}
	return NewModel(union(blocks), whole, coupling, blocks[0].kind)
}

// mergeSmooth returns one smooth block with the variables and terms of several.
func mergeSmooth(blocks []*Smooth) *Smooth {
	var lower, upper []float64
	var terms []Term
	var coupling []model.Entry
	for _, s := range blocks {
		n := len(lower)
		lower, upper, coupling = append(lower, s.lower...), append(upper, s.upper...), appendMoved(coupling, s.entries, n)
		for _, t := range s.terms {
			t.First, t.End = t.First+n, t.End+n
			terms = append(terms, t)
		}
	}
	return NewSmooth(union(blocks), lower, upper, terms, coupling)
}
