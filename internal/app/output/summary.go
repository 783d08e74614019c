// Package output turns a solve into its result files. Under a cluster each
// process writes what it holds, and rank 0 streams the parts together.
package output

import (
	"encoding/json"
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// TreeSummary sums up the solve of a tree by the method of that name. Seconds
// is the solve's own time, and Sampled is for the caller to set.
func TreeSummary(method string, p *scenario.Problem, r *decomposition.TreeResult) *results.Summary {
	s := summarise(method, p.Model.Sense, r.Summary)
	s.Scenarios, s.Mean = new(p.Tree.Scenarios()), known(r.Mean)
	if p.Risk != (scenario.Risk{}) {
		s.CVaR = known(r.CVaR)
	}
	if s.Objective != nil {
		s.FirstStage = make(map[string]float64)
		x := r.Decisions(0)
		for k, j := range p.Layout().Variables[0] {
			if k < len(x) && known(x[k]) != nil {
				s.FirstStage[p.Model.Variables[j].Name] = unsigned(x[k])
			}
		}
	}
	return s
}

// BlockSummary is [TreeSummary] for a block problem.
func BlockSummary(method string, p *decomposition.Partition, r *decomposition.BlockResult) *results.Summary {
	s := summarise(method, p.Problem.Sense, r.Summary)
	s.Blocks = new(len(p.Variables))
	return s
}

func summarise(method string, sense model.Sense, r decomposition.Summary) *results.Summary {
	s := &results.Summary{
		Format: results.Format, Status: r.Status, Reason: r.Reason, Method: method, Maximize: sense == model.Maximize,
		Iterations: r.Iterations, Seconds: r.Elapsed.Seconds(), Objective: known(r.Objective),
		LowerBound: known(r.LowerBound), UpperBound: known(r.UpperBound), Gap: known(r.Gap),
		Certified: r.Certified, MaxViolation: known(r.MaxViolation),
	}
	if s.Status == splitting.Diverged {
		s.Status = splitting.NumericalError
		if s.Reason == "" {
			s.Reason = "the iterates grow without bound"
		}
	}
	return s
}

// JSON returns the text of summary.json.
func JSON(s *results.Summary) ([]byte, error) {
	text, err := json.MarshalIndent(s, "", "  ")
	return append(text, '\n'), err
}

// known returns nil in place of NaN and the infinities.
func known(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return new(unsigned(v))
}

// unsigned turns −0 into 0.
func unsigned(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}
