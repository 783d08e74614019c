package integer

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/splitting"
)

// relaxation is the optimum without whole numbers, with the form's columns and rows. Its
// prices are given that their node is reached. Both are zeros if the solve failed.
type relaxation struct{ plan, prices *parallel.Table }

// unboundedRelaxation says that the relaxation has no optimum, which only a search of the whole problem can interpret.
type unboundedRelaxation struct{ reason string }

func (e *unboundedRelaxation) Error() string { return e.reason }

// relax solves the relaxation, which gives the first bound.
func (s *search) relax(ctx context.Context) error {
	f := s.form
	s.relaxation = relaxation{plan: s.newPlan(), prices: parallel.NewTable(f.Share, f.Rows)}
	o, err := s.Relax(ctx, s.view)
	if err != nil {
		return err
	}
	if (o.Status == splitting.Infeasible || o.Status == splitting.Unbounded) && s.view != s.Stated {
		// The reason is to have the model's own rows.
		if o, err = s.Relax(ctx, s.Stated); err != nil {
			return err
		}
		o.Plan = nil
	}
	s.prove("the relaxation", o.Lower)
	switch o.Status {
	case splitting.Infeasible:
		return engine.Infeasible(o.Reason)
	case splitting.Unbounded:
		return &unboundedRelaxation{o.Reason}
	case splitting.TimeLimit:
		return context.DeadlineExceeded
	case splitting.Interrupted:
		return context.Canceled
	default:
	}
	if o.Plan == nil || math.IsInf(o.Upper, 1) {
		return nil
	}
	s.relaxation.plan = s.lift(o.Plan, o.Audit)
	if o.Multipliers == nil {
		return nil
	}
	return s.takePrices(o.Multipliers)
}

// takePrices sets the relaxation's prices. The multiplier of a node's row of the risk measure
// is the weight that its scenarios have in the tail.
func (s *search) takePrices(y *certificate.Multipliers) error {
	f, prices := s.form, s.relaxation.prices
	var path []int
	for k, weight := range y.Tail {
		path = f.Tree.Path(f.Share.Nodes[f.Last()].First+k, path[:0])
		for stage := 1; stage <= f.Last(); stage++ {
			prices.At(stage, path[stage])[len(f.Rows[stage])-1] -= f.Problem.Risk.Weight * weight
		}
	}
	err := s.Workers.Sum(prices.Trunk())
	s.eachNode(func(stage, node int) {
		own := prices.At(stage, node)
		copy(own, y.Rows.At(stage, node))
		for k := range own {
			if probability := f.Tree.Probability(node); probability > 0 {
				own[k] /= probability
			} else {
				own[k] = 0
			}
		}
	})
	return err
}
