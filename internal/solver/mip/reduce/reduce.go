// Package reduce is the presolve of mixed-integer programs. It removes rows and
// columns, and tightens bounds and coefficients so that the relaxation is stronger.
//
// Each pass reads a compressed matrix, notes what it finds, and leaves the rest to a
// rebuild in linear time. A column that stays keeps its meaning and its units.
package reduce

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// maxRounds limits the rounds of cheap passes between two probings.
	maxRounds = 12
	// maxProbings limits the probings.
	maxProbings = 4
	// A round that makes fewer than one change for so many rows and columns is the last.
	linesPerChange = 1000
	// lastDigits is the error that the rounding of the data leaves in a sum, as a share of its inexact terms.
	lastDigits = 1e-14
)

// Options limit what presolve may do.
type Options struct {
	// Open says that the program has further rows, not yet known. Every feasible
	// point is then kept, and columns go only by being fixed.
	Open bool
	// Probing is the work that probing and clique merging may take.
	Probing int64
	// Debug, if not nil, is a solution that presolve must not lose, unless for one as good.
	Debug *debug.Solution
}

// Reduction is a presolved program with the way back.
type Reduction struct {
	// Program has the original's optimum. It is nil if there is no feasible point, or
	// if the context ended.
	Program    *program.Program
	Infeasible bool
	// Columns and Rows give the original's number of each of Program's.
	Columns, Rows []int32
	// Implications are what probing has found, in Program's columns.
	Implications []domain.Implication
	// Work grows by about one for each nanosecond of computing.
	Work int64
	// Known is what has become of the debug solution, in Program's columns, or nil.
	Known *debug.Solution

	fixed []float64 // by original column
	steps []step
}

// reducer is the state of a presolve. Columns keep their numbers until the end.
type reducer struct {
	Reduction
	Options
	ctx     context.Context
	p       *program.Program
	gone    []bool // by column
	changes int
	// stale says that the matrix has yet to follow the changes noted.
	stale bool
	// pending has, by column, one more than the number of a step not yet applied.
	pending []int32
	// replaced has new contents for some rows.
	replaced map[int32]line
	sum      program.Sum
	domain   domain.Domain
}

type line struct {
	index []int32
	value []float64
}

// Presolve reduces p, which it does not change and which need not be indexed.
func Presolve(ctx context.Context, p *program.Program, o Options) *Reduction {
	n := len(p.Cost)
	r := &reducer{Options: o, ctx: ctx, p: p, gone: make([]bool, n), pending: make([]int32, n), replaced: map[int32]line{}}
	r.fixed, r.Rows = make([]float64, n), make([]int32, len(p.RowLower))
	for i := range r.Rows {
		r.Rows[i] = int32(i)
	}
	if o.Debug != nil {
		r.Known = o.Debug.As(slices.Clone(o.Debug.X))
	}
	r.rebuild()
	r.simplify()
	for range maxProbings {
		if !r.apply(pass{"probing", r.probe}, pass{"cliques", r.mergeCliques}) {
			break
		}
		r.simplify()
	}
	if !r.Infeasible && ctx.Err() == nil {
		r.compact()
	}
	reduction := r.Reduction
	return &reduction
}

func (r *reducer) simplify() {
	for round := range maxRounds {
		passes := []pass{{"rows", r.reduceRows}, {"dominated columns", r.fixDominated}, {"substitution", r.substitute}}
		if round%4 == 1 {
			passes = append(passes, pass{"parallel rows", r.mergeParallelRows}, pass{"implied integers", r.findIntegers}, pass{"dual bounds", r.boundByNeed})
		}
		if !r.apply(passes...) && round > 0 {
			return
		}
	}
}

type pass struct {
	name string
	run  func()
}

// apply runs passes, and reports whether they achieved enough to go on.
func (r *reducer) apply(passes ...pass) bool {
	before := r.changes
	for _, pass := range passes {
		if r.Infeasible || r.ctx.Err() != nil {
			return false
		}
		r.Work += 5 * r.p.Size()
		pass.run()
		if r.stale && !r.Infeasible {
			r.rebuild()
		}
		r.check(pass.name)
	}
	return (r.changes-before)*linesPerChange > len(r.p.RowLower)+len(r.p.Cost)
}

func (r *reducer) changed() { r.changes, r.stale = r.changes+1, true }

func (r *reducer) dropRow(i int32) {
	r.p.RowLower[i], r.p.RowUpper[i] = math.Inf(-1), math.Inf(1)
	r.changed()
}

func (r *reducer) dropped(i int32) bool {
	return math.IsInf(r.p.RowLower[i], -1) && math.IsInf(r.p.RowUpper[i], 1)
}

// confine makes a·x_j lie between two limits by its bounds alone. With a large a, a
// whole number just outside the quotient would miss the limit by far.
func (r *reducer) confine(j int32, a, lower, upper float64) {
	if lower, upper = lower/a, upper/a; a < 0 {
		lower, upper = upper, lower
	}
	if r.p.Integer[j] {
		near := program.Feasibility / max(1, math.Abs(a))
		lower, upper = math.Ceil(lower-near-sameRatio*math.Abs(lower)), math.Floor(upper+near+sameRatio*math.Abs(upper))
	}
	r.restrict(j, lower, upper)
}

// restrict intersects the bounds of column j with an interval.
func (r *reducer) restrict(j int32, lower, upper float64) {
	p := r.p
	if p.Integer[j] {
		lower, upper = program.Ceil(lower), program.Floor(upper)
	}
	if lower <= p.Lower[j] && upper >= p.Upper[j] {
		return
	}
	lower, upper = max(lower, p.Lower[j]), min(upper, p.Upper[j])
	if lower > upper {
		if p.Integer[j] || lower-upper > program.Feasibility+program.Rounding*math.Abs(lower) {
			r.Infeasible = true
			return
		}
		lower = min(lower, p.Upper[j])
		upper = lower
	}
	p.Lower[j], p.Upper[j] = lower, upper
	r.changes++
	r.stale = r.stale || lower == upper
}

// rebuild writes the matrix afresh, without the rows that are free and the columns
// that are fixed or substituted.
func (r *reducer) rebuild() {
	old, p := r.p, r.p.WithoutRows()
	rows := r.Rows[:0]
	var out line
	for i := range int32(len(old.RowLower)) {
		if r.dropped(i) {
			continue
		}
		index, value := old.Rows.Line(i)
		if len(r.replaced) > 0 {
			if l, ok := r.replaced[i]; ok {
				index, value = l.index, l.value
			}
		}
		var shift extreme
		if slices.Contains(value, 0) || slices.ContainsFunc(index, func(j int32) bool { return r.pending[j] > 0 || p.Lower[j] == p.Upper[j] }) {
			shift = r.expand(index, value)
			out.index, out.value = r.sum.Gather(out.index[:0], out.value[:0])
			index, value = out.index, out.value
		}
		lower, upper := -shift.over(old.RowLower[i]), -shift.over(old.RowUpper[i])
		if len(index) > 0 {
			p.AddRow(index, value, tidy(lower, shift.inexact), tidy(upper, shift.inexact))
			rows = append(rows, r.Rows[i])
		} else if max(lower, -upper) > shift.tolerance() {
			r.Infeasible = true
		}
	}
	for j, at := range r.pending {
		if at > 0 {
			r.pending[j], r.gone[j], p.Lower[j], p.Upper[j] = 0, true, 0, 0
		} else if !r.gone[j] && p.Lower[j] == p.Upper[j] {
			r.gone[j], r.fixed[j] = true, p.Lower[j]
		}
	}
	p.Columns = lu.Matrix{}
	p.Index()
	clear(r.replaced)
	r.p, r.Rows, r.stale = p, rows, false
	r.Work += 15 * old.Size()
}

// tidy makes zero of what is left when terms of some size cancel.
func tidy(v, size float64) float64 {
	if math.Abs(v) <= lastDigits*size {
		return 0
	}
	return v + 0
}

// expand sets sum to a row in terms of the columns that stay, and returns the
// constant that is left.
func (r *reducer) expand(index []int32, value []float64) (shift extreme) {
	p := r.p
	r.sum.Reset(len(p.Cost))
	add := func(j int32, a float64) {
		if p.Lower[j] == p.Upper[j] {
			shift.addProduct(a, p.Lower[j])
		} else {
			r.sum.Add(j, a)
		}
	}
	for k, j := range index {
		if r.pending[j] == 0 {
			add(j, value[k])
			continue
		}
		s := &r.steps[r.pending[j]-1]
		shift.addProduct(value[k], s.constant)
		for t, other := range s.index {
			add(other, value[k]*s.value[t])
		}
	}
	// What is left of terms that cancel must go. A row of nothing else would be read
	// as a bound, and fix a column for no reason.
	for k, j := range index {
		if r.pending[j] == 0 {
			continue
		}
		s := &r.steps[r.pending[j]-1]
		for t, other := range s.index {
			if math.Abs(r.sum.Value[other]) <= program.Zero*math.Abs(value[k]*s.value[t]) {
				reach := max(math.Abs(p.Lower[other]), math.Abs(p.Upper[other]))
				if a := math.Abs(r.sum.Value[other]); a*reach <= program.Feasibility/100 || a <= program.Rounding*math.Abs(value[k]*s.value[t]) {
					r.sum.Value[other] = 0
				}
			}
		}
	}
	return shift
}
