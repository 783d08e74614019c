package mip

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// engineNodeWork is the work booked for an engine's node, by the problem's size. Its
	// time would not repeat.
	engineNodeWork = 20
	// The search that tries to refute an engine may take challengeWork, and challengePerEntry
	// for each of the problem's numbers, but at most 1/challengeParts of a limit on the work.
	challengeWork, challengePerEntry, challengeParts = 300_000_000, 3000, 4
	// An engine's own tolerances may make its plan seem cheaper by roundingLoss times the blur of ours.
	roundingLoss = 100
)

// delegate has an engine do the search, and tries to refute what it returns. It reports
// whether the answer stands. If not, no more than a plan has been taken from it.
func (r *run) delegate(engine Engine) (stands bool, err error) {
	switch {
	case r.top.Q.Start != nil:
		return false, errors.New("it cannot take a quadratic objective together with integer variables")
	case r.Callback != nil:
		return false, errors.New("it cannot take rows from a callback")
	}
	answer, err := r.consult(engine)
	if err != nil {
		return false, err
	}
	if answer.Status == qp.Failed {
		engine.Refuted("it broke down on the model's numbers")
		return false, nil
	}
	r.nodes = answer.Nodes
	r.work += engineNodeWork * r.top.Size() * (answer.Nodes + 100)
	if answer.Status == qp.Infeasible || answer.Status == qp.Unbounded {
		return r.acceptNoOptimum(engine, answer.Status), nil
	}
	return r.acceptBound(engine, &answer), nil
}

// consult gives an engine the problem with its big Ms tightened, and the incumbent.
func (r *run) consult(engine Engine) (Result, error) {
	p := r.top.WithSmallMs(r.best)
	if r.x == nil && p.HasBigM() {
		// Where no row limits a quantity, the cost of any plan may.
		r.challenge(math.Inf(1))
		p = r.top.WithSmallMs(r.best)
	}
	settings := r.Settings
	settings.Start, settings.Offset = r.x, r.Offset+p.Constant
	if settings.Nodes == math.MaxInt64 {
		settings.Nodes = 0
	}
	if observer := r.Observer; observer != nil {
		settings.Observer = func(claim Progress) {
			observer(Progress{Nodes: claim.Nodes, Open: claim.Open, Incumbent: min(claim.Incumbent+p.Constant, r.best), Bound: claim.Bound + p.Constant, Claimed: true})
		}
	}
	return engine.Search(r.ctx, p.Relaxation(), p.Integer, settings)
}

// acceptNoOptimum takes the claim that there is no optimum, unless it can be refuted.
func (r *run) acceptNoOptimum(engine Engine, claim qp.Status) bool {
	switch relaxed := solver.Once(r.ctx, r.top.Relaxation(), solver.Auto, 0); {
	case relaxed.Status == qp.Unbounded || relaxed.Status == qp.Stopped || relaxed.Status != qp.Optimal && claim == qp.Unbounded:
		r.unbounded = true // The programs confuse the two claims, so explainUnbounded decides.
		return true
	case claim == qp.Unbounded:
		engine.Refuted("it called a problem unbounded whose relaxation has an optimum")
		return false
	}
	switch own := r.challenge(math.Inf(1)); {
	case !math.IsInf(own.Upper, 1):
		engine.Refuted("it called a problem infeasible that has a plan")
		return false
	case math.IsInf(own.Lower, 1):
	case r.ctx.Err() != nil:
		return false
	default:
		engine.Believed()
	}
	r.prove(math.Inf(1))
	return true
}

// acceptBound takes an answer's plan, and its bound unless that can be refuted or leaves the search open.
func (r *run) acceptBound(engine Engine, answer *Result) bool {
	bound, complete := answer.Bound+r.top.Constant, answer.Limit == NoLimit
	cost, blur := r.salvage(answer.X), r.blur(bound)
	if complete && cost-bound > max(r.AbsoluteGap, 2*r.RelativeGap*math.Abs(bound+r.Offset))+roundingLoss*blur {
		engine.Refuted("a plan that it called optimal fails, or costs more, with the integer variables rounded")
		return false
	}
	if !math.IsInf(bound, -1) {
		own := r.challenge(bound)
		if excess := bound - min(cost, own.Upper); excess > blur {
			engine.Refuted(fmt.Sprintf("a plan is better by %.3g than a bound that it gave", excess))
			return false
		}
		if complete && r.ctx.Err() != nil && own.Lower < bound-blur {
			// A stop has cut the challenge short, and an answer that has not faced it must not certify.
			r.limit = Cancelled
			r.prove(own.Lower)
			return true
		}
		if complete && bound < r.ceiling && (r.x == nil || r.best-bound > max(r.gap(), r.resolution())) {
			return false
		}
		engine.Believed()
	}
	r.limit = answer.Limit
	r.prove(bound)
	return true
}

// blur returns the difference from a value that the tolerances of the rows can make.
func (r *run) blur(value float64) float64 {
	if math.IsInf(value, 0) {
		return 0
	}
	return lastResort * max(r.unit, math.Abs(value))
}

// salvage considers a point, which may be nil, although the context may have ended, as it has when
// it stopped the engine. It returns the lesser of the point's audited cost and the incumbent's.
func (r *run) salvage(x []float64) float64 {
	if x == nil {
		return r.best
	}
	ctx := r.ctx
	longer, cancel := grace.Outlast(ctx)
	defer cancel()
	r.ctx, x = longer, slices.Clone(x)
	v := r.consider(x, true)
	r.ctx = ctx
	if v != accepted {
		return r.best
	}
	return min(r.best, r.top.Objective(x))
}

// enclosure is what a search has shown of the optimum.
type enclosure struct{ Lower, Upper float64 }

// challenge has the built-in method look briefly for a solution below a bound, which
// becomes the incumbent.
func (r *run) challenge(bound float64) enclosure {
	p, below := r.top, bound-r.blur(bound)
	if r.best < below || r.ctx.Err() != nil {
		return enclosure{math.Inf(-1), r.best}
	}
	ctx, cancel := context.WithCancel(r.ctx)
	defer cancel()
	least := directWork + directPerEntry*p.Size()
	own := New(p.Relaxation(), p.Integer)
	found := own.Search(ctx, Settings{
		Start: r.x, Memory: r.Memory, Work: min(challengeWork+challengePerEntry*p.Size(), max(least, r.Work/challengeParts)),
		Observer: func(at Progress) {
			if at.Incumbent+p.Constant < below || at.Bound+p.Constant >= below {
				cancel()
			}
		},
	})
	r.work += own.work
	return enclosure{found.Bound + p.Constant, r.salvage(found.X)}
}
