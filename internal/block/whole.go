package block

import (
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Entries counts those of a prepared block, with its entries in the linking rows.
func (m *Model) Entries() int { return len(m.own.A.Index) + len(m.own.Q.Index) + len(m.coupling.Index) }

// Curved reports whether a prepared block's cost is quadratic.
func (m *Model) Curved() bool { return len(m.own.Q.Index) > 0 }

// Whole returns prepared blocks as one program, without their constants. The
// linking rows come first, and have the given limits.
func Whole(blocks []*Model, lower, upper []float64) Presolved {
	return presolved(linked(blocks, lower, upper), len(lower))
}

func linked(blocks []*Model, lower, upper []float64) *qp.Problem {
	p, all := &qp.Problem{RowLower: lower, RowUpper: upper}, union(blocks)
	entries := 0
	for _, m := range blocks {
		entries += m.Entries()
	}
	a, q := make([]model.Entry, 0, entries), []model.Entry(nil)
	for _, m := range blocks {
		n, own, first := len(p.Cost), m.solved, len(a)
		a = appendEntries(a, &own.coupling.Sparse, 0, n)
		for k := first; k < len(a); k++ {
			a[k].Row = all.Slot(m.shape.Rows[a[k].Row])
		}
		a, q = appendEntries(a, &own.A, len(p.RowLower), n), appendEntries(q, &own.Q, n, n)
		p.Cost, p.Lower, p.Upper = append(p.Cost, own.Cost...), append(p.Lower, own.Lower...), append(p.Upper, own.Upper...)
		p.RowLower, p.RowUpper = append(p.RowLower, own.RowLower...), append(p.RowUpper, own.RowUpper...)
	}
	if p.A = model.NewSparse(len(p.Cost), a); len(q) > 0 {
		p.Q = model.NewSparse(len(p.Cost), q)
	}
	return p
}
