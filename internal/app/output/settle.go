package output

import (
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// SettledTree is [Tree] for a problem that may have late costs. A solver meets the rows
// that sum those only to its tolerance, but the figures must be those of the decisions
// written. So the sums are made exact, and the plan is audited again, which changes r.
// allowed gives the widest distance between certified bounds. Every process must call it.
func SettledTree(method string, p *scenario.Problem, r *decomposition.TreeResult, workers *parallel.Workers, allowed func(objective float64) float64) (*Results, error) {
	if math.IsNaN(r.Objective) || !late.HasCosts(p) {
		return Tree(method, p, r), nil
	}
	layout, share := p.Layout(), parallel.ShareOf(p.Tree, workers.Rank(), workers.Size())
	plan, sums := parallel.NewTable(share, layout.Variables), late.NewSums(p, layout)
	for stage, nodes := range share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			x := plan.At(stage, n)
			copy(x, r.Decisions(n))
			if sum, ok := sums.At(n, r.Value); ok {
				x[len(x)-1] = sum
			}
		}
	}
	audit, err := certificate.NewAuditor(p, layout, workers).Audit(plan, nil)
	if err != nil {
		return nil, err
	}
	r.Objective, r.Mean, r.CVaR, r.MaxViolation = audit.Objective, audit.Mean, audit.CVaR, audit.Violation
	moveBounds(&r.Summary, p.Model.Sense.Sign(), allowed(r.Objective))
	first := share.Nodes[len(share.Nodes)-1].First - p.Tree.Leaf(0)
	return treeResults(method, p, r, settled{r, audit.Costs, first}), nil
}

// moveBounds makes the bound that the plan proves its new objective, and judges the gap again.
func moveBounds(s *decomposition.Summary, sign, allowed float64) {
	own, other := &s.UpperBound, &s.LowerBound
	if sign < 0 {
		own, other = other, own
	}
	if math.IsInf(*own, 0) {
		return // The plan is not feasible.
	}
	*own, *other = s.Objective, sign*min(sign**other, sign*s.Objective)
	s.Gap = engine.Bounds{Lower: sign * *other, Upper: sign * *own}.Gap()
	if s.UpperBound-s.LowerBound > allowed {
		s.Certified, s.FinishedBy = false, decomposition.NoTechnique
		if s.Status == splitting.Optimal && !math.IsInf(*other, 0) {
			s.Status, s.Reason = splitting.NumericalError, "rounding errors in the late costs keep the bounds further apart than the tolerance; choose a wider one"
		}
	}
}

// settled is a solution with other costs for this process's scenarios, from the first.
type settled struct {
	*decomposition.TreeResult
	costs []float64
	first int
}

func (s settled) Cost(scenario int) float64 { return s.costs[scenario-s.first] }
