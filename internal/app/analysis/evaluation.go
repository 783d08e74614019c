package analysis

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/spread"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

const (
	confidence = 0.95
	// namedFailures is how many failed scenarios an evaluation lists by name.
	namedFailures = 1000
)

// Evaluation is what a plan comes to on a set of scenarios. It marshals as JSON.
// Figures are in the model's own sense, and nil where they do not exist.
type Evaluation struct {
	Format int `json:"format"`
	// Status is optimal if the plan can be carried out in every scenario, and
	// otherwise infeasible or unbounded, which Reason explains.
	Status    splitting.Status `json:"status"`
	Reason    string           `json:"reason,omitempty"`
	Maximize  bool             `json:"maximize"`
	Scenarios int              `json:"scenarios"`
	// Objective is the problem's own, with its risk measure. It needs an optimal status.
	Objective *float64 `json:"objective"`
	// Mean and the figures after it describe the scenarios that the plan does not fail.
	Mean      *float64   `json:"mean"`
	Deviation *float64   `json:"standard_deviation"`
	Interval  *Interval  `json:"confidence_interval"`
	CVaR      *float64   `json:"cvar"`
	Quantiles []Quantile `json:"quantiles"`
	// Failures counts the scenarios that the plan fails, and Failed names the first of them.
	Failures           int      `json:"failures"`
	FailureProbability float64  `json:"failure_probability"`
	Failed             []string `json:"failed"`
	// Costs has each scenario's total: NaN if the plan fails it, an infinity if it is unbounded.
	Costs []float64 `json:"-"`
}

// Interval is a confidence interval for the mean.
type Interval struct {
	Level float64 `json:"level"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Quantile is the least total whose cumulative probability reaches a level.
type Quantile struct {
	Level float64 `json:"level"`
	Value float64 `json:"value"`
}

// describe sums up costs. A reason makes the plan infeasible even if no scenario fails.
func describe(p *scenario.Problem, costs []float64, reason string) (*Evaluation, error) {
	tree := p.Tree
	e := &Evaluation{
		Format: results.Format, Status: splitting.Optimal, Reason: reason, Maximize: p.Model.Sense == model.Maximize,
		Scenarios: len(costs), Costs: costs, Failed: []string{}, Quantiles: []Quantile{},
	}
	unbounded := -1
	for s, cost := range costs {
		if math.IsInf(cost, 0) && unbounded < 0 && tree.Probability(tree.Leaf(s)) > 0 {
			unbounded = tree.Leaf(s)
		}
		if math.IsNaN(cost) {
			e.Failures++
			e.FailureProbability = min(1, e.FailureProbability+tree.Probability(tree.Leaf(s)))
			if len(e.Failed) < namedFailures {
				e.Failed = append(e.Failed, tree.Name(tree.Leaf(s)))
			}
		}
	}
	switch {
	case reason != "":
		e.Status = splitting.Infeasible
	case e.Failures > 0:
		e.Status, e.Reason = splitting.Infeasible, fmt.Sprintf("no later decisions can make up for the plan in %d of %d scenarios", e.Failures, len(costs))
	case unbounded >= 0:
		e.Status, e.Reason = splitting.Unbounded, "the later stages are unbounded, whatever the plan"
	}
	d, err := recourse.DistributionOf(tree, parallel.Alone{}, tree.Leaf(0), costs)
	switch {
	case err != nil || d.Weight == 0:
		return e, err
	case unbounded >= 0:
		return e, e.addTail(p, d)
	}
	return e, e.addFigures(p, d)
}

// addTail gives the objective where the CVaR alone counts, and its tail lies within the bounded scenarios.
func (e *Evaluation) addTail(p *scenario.Problem, bounded *spread.Distribution) error {
	const rounding = 1e-12
	share := (1 - p.Risk.Level) / bounded.Weight
	if e.Status != splitting.Unbounded || p.Risk.Weight < 1 || share > 1+rounding {
		return nil
	}
	cvar, err := bounded.TailMean(max(0, 1-share), p.Model.Sense.Sign())
	e.Status, e.Reason, e.Objective, e.CVaR = splitting.Optimal, "", &cvar, &cvar
	return err
}

func (e *Evaluation) addFigures(p *scenario.Problem, d *spread.Distribution) error {
	objective, cvar, err := recourse.Measure(p, d)
	if err != nil {
		return err
	}
	e.Mean, e.Deviation, e.Interval = new(d.Mean), new(d.Deviation), interval(p.Tree, e.Costs, d)
	if e.Status == splitting.Optimal {
		e.Objective = &objective
	}
	if p.Risk != (scenario.Risk{}) {
		e.CVaR = &cvar
	}
	levels := []float64{0, 0.05, 0.25, 0.5, 0.75, 0.95, 1}
	values, err := d.Quantiles(levels...)
	if err != nil {
		return err
	}
	values[len(values)-1] = d.Max
	for k, level := range levels {
		e.Quantiles = append(e.Quantiles, Quantile{level, values[k]})
	}
	return nil
}

// interval takes the root's children as independent draws, each with its
// weight w and mean total v; scenarios that share a later node are not. The
// mean's variance is Σw²(v − mean)²/(1 − Σw²), with 1/Σw² − 1 degrees of
// freedom but at least one, which for equal weights is Student's interval.
func interval(tree *scenario.Tree, costs []float64, d *spread.Distribution) *Interval {
	var squares, variance float64
	first, end := tree.Children(0)
	for child := first; child < end; child++ {
		var weight, departure float64
		own := recourse.LeavesBelow(tree, child)
		for s := own.First; s < own.End; s++ {
			if w := tree.Probability(tree.Leaf(s)) / d.Weight; w > 0 && !math.IsNaN(costs[s]) {
				weight, departure = weight+w, departure+w*(costs[s]-d.Mean)
			}
		}
		squares, variance = squares+weight*weight, variance+departure*departure
	}
	if squares == 0 || squares > 1-1e-9 {
		return nil
	}
	t := distuv.StudentsT{Sigma: 1, Nu: max(1, 1/squares-1)}.Quantile(0.5 + confidence/2)
	half := t * math.Sqrt(variance/(1-squares))
	return &Interval{Level: confidence, Lower: d.Mean - half, Upper: d.Mean + half}
}
