package decomposition

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/scenario"
)

// Confidence asks how far a plan that was made for a sample can be trusted.
type Confidence struct {
	// Level is the probability that all of an [Estimate] holds. The default is 0.95.
	Level float64
	// Replications is the number of fresh samples, at least 2. The default is 20.
	Replications int
	// Seed fixes them.
	Seed uint64
}

// The defaults that the comments of Confidence state.
const defaultLevel, defaultReplications = 0.95, 20

// Estimate is what replications tell of the distribution behind a sample, in the problem's
// own sense. A figure that cannot be had is NaN, and Notes say why.
type Estimate struct {
	// Confidence has its defaults filled in.
	Confidence
	// At that level the true optimum lies between Lower and Upper, and the plan's true
	// objective is within Gap of it. Upper for a minimum, or Lower for a maximum, bounds that objective too.
	Lower, Upper, Gap float64
	// FailureProbability is the share of the fresh scenarios in which the plan is infeasible.
	FailureProbability float64
	// Notes are sentences for the reader.
	Notes []string
	// Stopped tells that a figure is missing because a limit passed or the context ended.
	Stopped bool
}

// Replicate estimates the true optimum and a plan's distance from it, by the multiple
// replications procedure of Mak, Morton and Wood (1999). For a minimum, each fresh sample gives
//
//	z  a proven lower bound on its own optimum, whose mean is at most the true optimum
//	u  the cost of the plan's first stage on the same scenarios, whose mean is its true cost
//
// and Student's t gives one-sided limits on the means of z, u and u − z. They share the
// probability of error equally. With more than two stages a plan has no decisions for fresh
// scenarios, so there is only the limit from z.
//
// draw returns a fresh sample for each seed, as [scenario.Problem.Resampled] does, and calls may be
// concurrent. The replications run in parallel, and start from the plan. Each has the limit on iterations, and a share of
// the time limit. One that ends at a limit still counts with its bound.
func Replicate(ctx context.Context, draw func(seed uint64) (*scenario.Problem, error), plan *TreeResult, c Confidence, s Settings) (*Estimate, error) {
	c.Level, c.Replications = cmp.Or(c.Level, defaultLevel), cmp.Or(c.Replications, defaultReplications)
	j, err := newJob(s, true)
	r := &replications{job: j, asked: s, draw: draw, plan: plan}
	r.Estimate = Estimate{Confidence: c, Lower: math.NaN(), Upper: math.NaN(), Gap: math.NaN(), FailureProbability: math.NaN()}
	if err == nil {
		err = r.check()
	}
	if err = parallel.Agree(j.workers, err); err != nil {
		return nil, err
	}
	if len(r.first.Expected) > 0 {
		r.note("There is no confidence interval: a sample meets the rows that hold in expectation only by its own mean, so neither its optimum nor its plan bounds the true optimum.")
		return &r.Estimate, nil
	}
	r.starts = make([]*tree.Incumbent, c.Replications)
	costs, err := r.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	bounds, err := r.solve(ctx)
	if err != nil {
		return nil, err
	}
	r.setLimits(bounds, costs)
	return &r.Estimate, nil
}

// check refuses what cannot be replicated, and draws the first sample.
func (r *replications) check() (err error) {
	switch {
	case !(r.Level > 0 && r.Level < 1):
		return &fault.Input{Place: "Confidence.Level", Cause: fmt.Sprint("it is ", r.Level), Remedy: "give a number between 0 and 1"}
	case r.Replications < 2:
		return &fault.Input{Place: "Confidence.Replications", Cause: fmt.Sprint("it is ", r.Replications), Remedy: "give 2 or more"}
	case r.draw == nil || r.plan == nil || r.plan.tree == nil:
		return fault.Invalidf("Replicate needs a way to draw samples, and a result of SolveTree")
	}
	if r.first, err = r.sample(0); err != nil {
		return err
	}
	variables := 0
	for _, own := range r.plan.layout.Variables {
		variables += len(own)
	}
	if variables != len(r.first.Stages) || r.plan.tree.Stages() != r.first.Tree.Stages() {
		return fault.Invalidf("the plan was made for another model or other stages than the samples have")
	}
	return nil
}

// setLimits takes each replication's z and u, as for a minimum. Either list may be nil.
func (r *replications) setLimits(bounds, costs []float64) {
	claims := 3.0
	if r.first.Tree.Stages() > 2 {
		claims = 1
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(r.Replications - 1)}.Quantile(1 - (1-r.Level)/claims)
	limit := func(values []float64, side float64) float64 {
		if values == nil {
			return math.NaN()
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		return mean + side*max(t, 0)*stat.StdErr(deviation, float64(len(values)))
	}
	var gaps []float64
	for k := 0; k < len(bounds) && costs != nil; k++ {
		// Only a solver's tolerance can put a bound above the cost of a plan.
		bounds[k] = min(bounds[k], costs[k])
		gaps = append(gaps, costs[k]-bounds[k])
	}
	r.Lower, r.Upper, r.Gap = limit(bounds, -1), limit(costs, 1), limit(gaps, 1)
	if r.first.Model.Sense.Sign() < 0 {
		r.Lower, r.Upper = -r.Upper, -r.Lower
	}
}
