package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/cuts"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Separator finds cutting planes for a caller who solves the relaxation. They are those that
// need no simplex tableau, so the point may be any, such as one with some columns fixed at fractions.
type Separator struct {
	solver    *Solver
	pool      cuts.Pool
	separator *cuts.Separator
}

// NewSeparator returns a separator for p with whole numbers in the marked columns.
func NewSeparator(p *qp.Problem, integer []bool) *Separator {
	s := &Separator{solver: New(p, integer)}
	if s.solver.prepare() < 0 {
		s.separator = cuts.NewSeparator(&s.solver.statement.program, nil, &s.pool)
	}
	return s
}

// Work returns a running count that grows by about one per nanosecond.
func (s *Separator) Work() int64 {
	if s.separator == nil {
		return 0
	}
	return s.separator.Work + s.pool.Work
}

// Cuts returns rows that every integer point meets and x does not. The caller must not change them.
func (s *Separator) Cuts(x []float64) (rows []qp.Row) {
	if s.separator == nil {
		return nil
	}
	p := &s.solver.statement.program
	budget := roundWork + roundPerEntry*p.Size()
	s.separator.Begin(x, p.Lower, p.Upper, nil)
	s.separator.ImpliedBounds()
	s.separator.Cliques(budget)
	s.separator.Rows(2 * budget)
	for _, c := range s.pool.Select(x, p.Lower, p.Upper, baseCuts+len(p.RowLower)/rowsPerCut, baseEntries+len(p.Rows.Index)/2) {
		rows = append(rows, qp.Row{Index: c.Index, Value: c.Value, Lower: math.Inf(-1), Upper: c.Limit})
	}
	return rows
}
