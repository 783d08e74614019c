// Package certificate audits a solve's claims against the problem as stated, with
// no scaling, no auxiliary variables and nothing left out.
//
// A plan x proves the upper bound. One set of multipliers y for the rows of all
// nodes proves the lower bound, by weak duality. As a minimisation it is
//
//	Σ q·cost(x) − Σ_rows y·(activity − limit) − Σ_variables gain,
//
// where q is the probabilities, or the risk measure's weights, and a variable's gain
// is what its reduced cost would save on the way to its bound (Neumaier and
// Shcherbina, 2004). Measuring from the plan keeps large terms from cancelling.
// A variable that has no bound that way gets one from the rows, or else the multipliers
// prove nothing, unless its reduced cost is rounding.
package certificate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// Multipliers prove a lower bound. They are those of the minimisation, and weighted
// by probability: a positive one presses its row's lower limit.
type Multipliers struct {
	Rows *parallel.Table
	// Expected has those of the rows that hold in expectation.
	Expected []float64
	// Tail has, under a risk measure, each held scenario's weight in the CVaR.
	Tail []float64
	// Tangents has, for each stage's [staged.Coupled] variables, the point at which
	// their quadratic terms are replaced by a tangent plane.
	Tangents *parallel.Table
}

// NewMultipliers returns zeros for a process's share of a problem.
func NewMultipliers(p *scenario.Problem, layout scenario.Layout, share parallel.Share) *Multipliers {
	y := &Multipliers{
		Rows: parallel.NewTable(share, layout.Rows), Expected: make([]float64, len(p.Expected)),
		Tangents: parallel.NewTable(share, staged.Coupled(p)),
	}
	if p.Risk.Weight > 0 {
		y.Tail = make([]float64, share.Nodes[p.Tree.Stages()-1].Len())
	}
	return y
}

// Swept returns a copy in which the rows' multipliers that are at most a share of the largest are zero, and likewise the tail's weights.
// Those are a solver's noise, and may be all that a variable without a cost or a bound is priced by.
// Every process must call it.
func (y *Multipliers) Swept(share float64, among parallel.Communicator) (*Multipliers, error) {
	largest := []float64{floats.Norm(y.Rows.Data, math.Inf(1))}
	err := among.Max(largest)
	swept, rows := *y, *y.Rows
	swept.Rows, rows.Data = &rows, slices.Clone(rows.Data)
	for k, v := range rows.Data {
		if math.Abs(v) <= share*largest[0] {
			rows.Data[k] = 0
		}
	}
	swept.Tail = slices.Clone(y.Tail)
	for k, t := range swept.Tail {
		if t <= share {
			swept.Tail[k] = 0
		}
	}
	return &swept, err
}

// Audit is what a plan and multipliers come to.
type Audit struct {
	// Costs has the total of each scenario that this process holds, and Objective weighs
	// Mean and CVaR as the risk measure says. All are in the model's own sense.
	Costs                 []float64
	Objective, Mean, CVaR float64
	// ValueAtRisk is the total at which the tail starts.
	ValueAtRisk float64
	// Violation is the largest of any row or bound, relative to 1 + its continuous terms, or an
	// integer variable's distance from a whole number.
	Violation float64
	// Strain is the same, with the terms counting for only strainShare of their size.
	Strain float64
	// Bound is the lower bound of the minimisation, or −Inf without multipliers.
	Bound float64
	// Saved is what the plan's violations are worth at these multipliers, and Noise
	// what rounding alone may do to the objective or the bound.
	Saved, Noise float64
	// Mending estimates from above what it would cost to meet the rows exactly, whatever the multipliers.
	Mending float64
}

const (
	// noiseMargin times the rounding of a sum's terms covers that of the numbers in them.
	noiseMargin = 100
	// strainShare asks of a large row what the solvers can nearly always give.
	strainShare = 0.01
	// The scenarios are walked in at most so many chunks, each with sums of its own.
	mostChunks = 32
)

func chunksOf(leaves parallel.Span) int { return max(1, min(mostChunks, leaves.Len())) }

// Auditor audits the claims on one problem.
type Auditor struct {
	problem *scenario.Problem
	layout  scenario.Layout
	workers *parallel.Workers
	share   parallel.Share
	sign    float64
	// Row i has terms[start[i]:start[i+1]].
	start []int
	terms []term
	// places has, by kind and then by row or variable, the place of a number or −1.
	places [scenario.Upper + 1][]int32
	// squares has each variable's own quadratic term, unless it is among the coupled.
	squares []float64
	coupled [][]int
	// ranged gives the bounds that the rows imply. It is nil until one is needed.
	ranged   *implied.Problem
	switches implied.Switches
	menders  []mender
}

// term is a coefficient, whose value is its place's if it has one.
type term struct {
	variable, place int32
	value           float64
}

// NewAuditor returns the auditor of a valid problem.
func NewAuditor(p *scenario.Problem, layout scenario.Layout, workers *parallel.Workers) *Auditor {
	if p.Tree.Stages() == 1 {
		// The one scenario is the trunk, so a sum would count it in every process.
		workers = parallel.NewWorkers(1, nil)
	}
	m := p.Model
	a := &Auditor{
		problem: p, layout: layout, workers: workers, share: parallel.ShareOf(p.Tree, workers.Rank(), workers.Size()), sign: m.Sense.Sign(),
		squares: make([]float64, len(m.Variables)), coupled: staged.Coupled(p), switches: implied.FindSwitches(m), menders: mendersOf(m),
	}
	for kind := scenario.RHS; kind <= scenario.Upper; kind++ {
		a.places[kind] = slices.Repeat([]int32{-1}, max(len(m.Variables), len(m.Rows)))
	}
	for k, place := range p.Places {
		if place.Kind != scenario.Coefficient {
			a.places[place.Kind][place.Row+place.Variable] = int32(k) // One of the two is 0.
		}
	}
	for j := range a.squares {
		if k := m.Quadratic.Find(j, j); k >= 0 {
			a.squares[j] = a.sign * m.Quadratic.Value[k]
		}
	}
	for _, j := range slices.Concat(a.coupled...) {
		a.squares[j] = 0
	}
	a.sortTerms()
	return a
}

// sortTerms lists the coefficients by row.
func (a *Auditor) sortTerms() {
	p, matrix := a.problem, &a.problem.Model.Matrix
	places := slices.Repeat([]int32{-1}, len(matrix.Index))
	var absent []int
	for k, place := range p.Places {
		if place.Kind != scenario.Coefficient {
			continue
		}
		if at := matrix.Find(place.Row, place.Variable); at >= 0 {
			places[at] = int32(k)
		} else {
			absent = append(absent, k)
		}
	}
	each := func(visit func(row int, t term)) {
		for j := range len(matrix.Start) - 1 {
			for at := matrix.Start[j]; at < matrix.Start[j+1]; at++ {
				visit(int(matrix.Index[at]), term{int32(j), places[at], matrix.Value[at]})
			}
		}
		for _, k := range absent {
			visit(p.Places[k].Row, term{variable: int32(p.Places[k].Variable), place: int32(k)})
		}
	}
	next := make([]int, len(p.Model.Rows)+2)
	each(func(row int, _ term) { next[row+2]++ })
	for i := 2; i < len(next); i++ {
		next[i] += next[i-1]
	}
	a.terms = make([]term, next[len(next)-1])
	each(func(row int, t term) {
		a.terms[next[row+1]] = t
		next[row+1]++
	})
	a.start = next
}

// Audit takes decisions and multipliers in the model's units, either of which may be
// nil. It first makes the multipliers admissible, in place. Every process must call it.
func (a *Auditor) Audit(x *parallel.Table, y *Multipliers) (Audit, error) {
	leaves := a.share.Nodes[len(a.share.Nodes)-1]
	if err := a.admit(y, leaves); err != nil {
		return Audit{}, err
	}
	result := Audit{Costs: make([]float64, leaves.Len()), Bound: math.Inf(-1)}
	walks := make([]*walk, chunksOf(leaves))
	err := a.workers.Each(context.Background(), len(walks), func(_ context.Context, _, chunk int) error {
		walks[chunk] = a.newWalk(x, y)
		first, end := chunk*leaves.Len()/len(walks), (chunk+1)*leaves.Len()/len(walks)
		walks[chunk].over(leaves.First+first, result.Costs[first:end])
		return nil
	})
	if err != nil {
		return result, err
	}
	w := walks[0]
	if err := w.merge(walks[1:]); err != nil {
		return result, err
	}
	w.closeExpected()
	result.Mean, result.Violation, result.Strain = a.sign*w.sums[mean], w.maxima[violation], w.maxima[strain]
	result.Saved, result.Noise = w.sums[saved], noiseMargin*staged.Rounding*w.sums[gross]
	result.Mending = w.sums[mending]
	if y != nil {
		result.Bound = w.sums[weighted] - w.sums[gap] - w.roundingCharge()
		charge, err := w.farCharge(result.Bound)
		if result.Bound -= charge; err != nil {
			return result, err
		}
	}
	if math.IsNaN(result.Bound) {
		result.Bound = math.Inf(-1)
	}
	result.CVaR, result.ValueAtRisk, err = tailMean(a.problem, a.workers, leaves, result)
	result.Objective = result.Mean + a.problem.Risk.Weight*(result.CVaR-result.Mean)
	return result, err
}

// admit gives the expected rows' multipliers the signs that their limits allow, and
// makes the tail's weights a distribution that gives no scenario more than its due.
func (a *Auditor) admit(y *Multipliers, leaves parallel.Span) error {
	if y == nil {
		return nil
	}
	for k, i := range a.problem.Expected {
		lower, upper := a.problem.Model.Rows[i].Bounds()
		y.Expected[k], _ = proof.Pressed(y.Expected[k], lower, upper)
	}
	if a.problem.Risk.Weight == 0 {
		return nil
	}
	return a.admitTail(y.Tail, leaves)
}

// admitTail keeps the zeros where it can, since a scenario outside the tail may be unbounded.
func (a *Auditor) admitTail(tail []float64, leaves parallel.Span) error {
	due := func(k int) float64 { return a.problem.Tree.Probability(leaves.First+k) / (1 - a.problem.Risk.Level) }
	var sum proof.Sum
	sums := make([]float64, 2)
	for k, t := range tail {
		tail[k] = max(0, min(t, due(k)))
		if sum.Add(tail[k]); tail[k] > 0 {
			sums[1] += due(k) - tail[k]
		}
	}
	sums[0] = sum.Value()
	err := a.workers.Sum(sums)
	total, room := sums[0], sums[1]
	if math.Abs(1-total) <= staged.Rounding {
		return err
	}
	widens := room < 1-total
	if widens {
		room = 1/(1-a.problem.Risk.Level) - total
	}
	for k, t := range tail {
		if total > 1 {
			tail[k] /= total
		} else if room > 0 && (t > 0 || widens) {
			tail[k] += (1 - total) * (due(k) - t) / room
		}
	}
	return err
}
