package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/mip/cuts"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// looseness multiplies the simplex method's tolerances. Cuts make bases worse, and the
// tolerances of an integer program are wider anyway.
const looseness = 10

// relaxation is the continuous problem of a search, with the cuts in use as extra rows.
type relaxation struct {
	method *activeset.Method
	cuts   []*cuts.Cut
	// counted is the method's work that has been booked.
	counted int64
	// own is the number of columns and of the program's rows, and rowCount of those rows.
	own, rowCount int

	rows    []qp.Row
	scratch qp.Basis
	edges   []float32
}

// basis is a warm start that outlives changes to the cuts in use.
type basis struct {
	qp.Basis // of the columns and the program's rows
	tight    []*cuts.Cut
	edges    []float32 // the simplex method's weights of the basic ones among those
}

func (b *basis) bytes() int64 {
	return int64(136 + len(b.State) + 4*len(b.edges) + 8*(len(b.Values)+len(b.tight)))
}

// reset takes p's numbers. If there is a method already, it has p's matrix.
func (l *relaxation) reset(p *program.Program) {
	l.own, l.rowCount = len(p.Cost)+len(p.RowLower), len(p.RowLower)
	if l.method == nil {
		l.method, l.counted = activeset.New(p.Relaxation()), 0
		l.method.SetAccuracy(looseness)
		return
	}
	for j, c := range p.Cost {
		l.method.SetCost(j, c)
		l.method.SetBounds(j, p.Lower[j], p.Upper[j])
	}
	for i, lower := range p.RowLower {
		l.method.SetRowBounds(i, lower, p.RowUpper[i])
	}
}

// add appends cuts that are not in use.
func (l *relaxation) add(more []*cuts.Cut) {
	if len(more) > 0 {
		l.exchange(math.MaxInt, more)
	}
}

func (l *relaxation) writeRows() {
	l.rows = l.rows[:0]
	for _, c := range l.cuts {
		l.rows = append(l.rows, qp.Row{Index: c.Index, Value: c.Value, Lower: math.Inf(-1), Upper: c.Limit})
	}
	l.method.SetExtraRows(l.rows)
}

// age counts a solve against the cuts that have no price in it.
func (l *relaxation) age(rowDual []float64) {
	for k, y := range rowDual[len(rowDual)-len(l.cuts):] {
		if c := l.cuts[k]; y == 0 {
			c.Age++
		} else {
			c.Age = 0
		}
	}
}

// exchange drops the slack cuts that are older than some age, and adds others.
func (l *relaxation) exchange(age int, more []*cuts.Cut) {
	b := &l.scratch
	l.method.Save(b)
	l.edges = l.method.Edges(l.edges)
	if !b.Empty() {
		kept := 0
		for k, c := range l.cuts {
			if c.InUse = c.Age <= age || b.State[l.own+k] != qp.Basic; !c.InUse {
				c.Age = 0
				continue
			}
			l.cuts[kept], b.State[l.own+kept], l.edges[l.own+kept] = c, b.State[l.own+k], l.edges[l.own+k]
			kept++
		}
		if kept == len(l.cuts) && len(more) == 0 {
			return
		}
		l.cuts, b.State, l.edges = l.cuts[:kept], b.State[:l.own+kept], l.edges[:l.own+kept]
	}
	for _, c := range more {
		c.InUse, c.Age = true, 0
	}
	l.cuts = append(l.cuts, more...)
	l.writeRows()
	l.method.Load(b)
	l.method.SetEdges(l.edges)
}

func (l *relaxation) save() *basis {
	b := &l.scratch
	if l.method.Save(b); b.Empty() {
		return nil
	}
	saved := &basis{Basis: qp.Basis{State: slices.Clone(b.State[:l.own]), Values: slices.Clone(b.Values), Extra: l.own}}
	for k, state := range b.State[l.own:] {
		if state != qp.Basic {
			saved.tight = append(saved.tight, l.cuts[k])
		}
	}
	l.edges = l.method.Edges(l.edges)
	saved.edges = make([]float32, 0, len(l.cuts)+l.rowCount)
	for j, state := range saved.State {
		if state == qp.Basic {
			saved.edges = append(saved.edges, l.edges[j])
		}
	}
	return saved
}

// load makes a basis the next solve's start, with the cuts that it needs. If the rows
// change anyway, or many cuts are older than some age, those go.
func (l *relaxation) load(saved *basis, age int) {
	const tight = -1 // an age that marks the basis's cuts
	rewrite := false
	for _, c := range saved.tight {
		if c.Age = tight; !c.InUse {
			c.InUse, rewrite, l.cuts = true, true, append(l.cuts, c)
		}
	}
	old := 0
	for _, c := range l.cuts {
		if c.Age > age {
			old++
		}
	}
	if rewrite || 4*old > len(l.cuts) {
		l.cuts = slices.DeleteFunc(l.cuts, func(c *cuts.Cut) bool {
			if c.Age > age {
				c.InUse, c.Age = false, 0
			}
			return !c.InUse
		})
		l.writeRows()
	}
	b := &l.scratch
	b.CopyFrom(&saved.Basis)
	for _, c := range l.cuts {
		state := qp.Basic
		if c.Age == tight {
			state, c.Age = qp.AtLower, 0
		}
		b.State = append(b.State, state)
	}
	l.method.Load(b)
	l.edges = lu.Zeros(l.edges, l.own)
	edges := saved.edges
	for j, state := range saved.State {
		if state == qp.Basic {
			l.edges[j], edges = edges[0], edges[1:]
		}
	}
	l.method.SetEdges(l.edges)
}

// syncBounds gives the relaxation the domain's integer bounds. Those of continuous
// columns are implied by the rows, and would only make it degenerate.
func (s *search) syncBounds() {
	d := &s.domain
	for _, j := range d.Moved() {
		s.lp.method.SetBounds(int(j), d.Lower[j], d.Upper[j])
	}
}

// solveRelaxation solves within the domain, or until the bound reaches the cutoff or
// the work is spent. The answer includes the program's constant.
func (s *search) solveRelaxation(work int64) *qp.Solution {
	s.syncBounds()
	r := s.run
	answer := s.lp.method.SolveBelow(r.ctx, s.cutoff()-s.p.Constant, min(work, r.Work-r.work))
	r.pivots += int64(answer.Iterations)
	if answer.Status == qp.Failed {
		p, _ := s.lp.method.Problem()
		method := solver.Proving(p, solver.InteriorPoint)
		answer = method.SolveWithin(r.ctx, 1)
		r.work += method.Work()
	}
	answer.Objective, answer.Bound = answer.Objective+s.p.Constant, answer.Bound+s.p.Constant
	s.book()
	return answer
}
