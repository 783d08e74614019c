package augmented

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
)

const (
	// A push is relative to the objective's size. It grows by pushGrowth, and by pushLeap
	// more if it brings no column, up to longestPush.
	firstPush, pushGrowth, pushLeap, longestPush = 0.03, 1.3, 8, 1e3
	// Where blocks cannot prove infeasibility, pushes beyond absurdPush stand for a proof.
	absurdPush = 1e12
	// testPeriod is how many fruitful pushes pass between two tries for a proof.
	testPeriod = 4
)

// phaseOne looks for columns that use less in a direction in which all known plans
// use too much. It tries prices ever further that way, since those give cheap
// columns, and then the direction itself, which may prove that there are none.
func (e *bounder) phaseOne(ctx context.Context, direction []float64) (bool, error) {
	e.admissible(direction, direction)
	length := 0.0
	for i, d := range direction {
		length += math.Abs(d) * e.firstSize[i]
	}
	if length == 0 {
		return false, nil
	}
	e.push = cmp.Or(e.push, firstPush)
	for i, d := range direction {
		e.proposal[i] = e.centre.prices[i] + e.push*e.firstCost*d/length
	}
	found, err := e.dual(ctx, e.proposal, false)
	if e.push *= pushGrowth; !found.cuts {
		e.push *= pushLeap
	}
	if !e.proves {
		if err == nil && !found.cuts && e.push > absurdPush && e.shortfall(direction) > 0 {
			err = e.infeasible(direction, "prices of 1e12 times the objective do not bring the blocks to meet")
		}
		e.push = min(e.push, 10*absurdPush)
		return found.cuts || e.push < 10*absurdPush, err
	}
	e.push = min(e.push, longestPush)
	if e.pushes++; err != nil || found.cuts && e.pushes%testPeriod != 0 {
		return found.cuts, err
	}
	test, err := e.separate(ctx, direction)
	return found.cuts || test.cuts || test.unbounded && e.widens(), err
}

// separate ends the solve if every choice of the blocks uses too much in a direction.
func (e *bounder) separate(ctx context.Context, direction []float64) (dualValue, error) {
	test, err := e.dual(ctx, direction, true)
	if err == nil && test.bound > e.margin(direction) && math.IsInf(e.Upper, 1) {
		err = e.infeasible(direction, "no choice of the blocks can meet")
	}
	return test, err
}

// margin is the excess of the priced points, in a direction, that rounding could explain.
func (e *bounder) margin(direction []float64) (sum float64) {
	for i, d := range direction {
		sum += feasible * math.Abs(d) * e.size(&e.pricedTotals, i)
	}
	return sum
}

// shortfall is the excess of the priced points in a direction, beyond the margin.
func (e *bounder) shortfall(direction []float64) float64 {
	sum := -e.margin(direction)
	for i, d := range direction {
		sum += d * (e.pricedTotals.usage[i] - e.Rows[i].RHS)
	}
	return sum
}

// infeasible names the rows that weigh most in a separating direction.
func (e *bounder) infeasible(direction []float64, evidence string) error {
	const most = 5 // that a message lists
	var rows []int
	weight := func(i int) float64 { return math.Abs(direction[i]) * e.firstSize[i] }
	for i := range e.Rows {
		if weight(i) > 0 {
			rows = append(rows, i)
		}
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
	var names []string
	for _, i := range rows[:min(most, len(rows))] {
		names = append(names, e.Rows[i].Name)
	}
	what := "the linking row " + strings.Join(names, ", ")
	if len(rows) > 1 {
		what = "all of the linking rows " + strings.Join(names, ", ")
	}
	if len(rows) > most {
		what += fmt.Sprintf(" and %d more", len(rows)-most)
	}
	return engine.Infeasible(evidence + " " + what)
}

// unboundedBlock ends a solve in which a block's subproblem has no minimum.
func (e *bounder) unboundedBlock(ctx context.Context, name string) error {
	if !math.IsInf(e.Lower, -1) {
		return unsolved(name) // A lower bound refutes the ray.
	}
	return e.unboundedIfFeasible(ctx, "the objective of "+name+" improves without limit at no further use of the linking rows")
}

// unboundedIfFeasible ends a solve whose objective has no lower bound. Where
// the blocks allow, it first finds out whether there is any plan.
func (e *bounder) unboundedIfFeasible(ctx context.Context, reason string) error {
	if !e.seeded && math.IsInf(e.Upper, 1) {
		return engine.Unbounded(reason + ", unless there is no feasible plan at all")
	}
	for range e.MaxIterations {
		if !math.IsInf(e.Upper, 1) {
			return engine.Unbounded(reason)
		}
		s, err := e.solveMaster(ctx, math.Inf(1))
		going := false
		switch {
		case err != nil:
		case s.Status == dantzigwolfe.Boxed:
			going = true
		case s.Status == dantzigwolfe.Optimal || s.Status == dantzigwolfe.Unbounded:
			return engine.Unbounded(reason)
		case s.Status == dantzigwolfe.Infeasible:
			going, err = e.phaseOne(ctx, s.Prices)
		}
		if err != nil {
			return err
		}
		if !going {
			break
		}
	}
	return engine.Breakdown("the problem is infeasible or unbounded: " + reason)
}
