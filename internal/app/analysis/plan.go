package analysis

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/numbering"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Plan is the first-stage decisions of an earlier run.
type Plan struct {
	// File is where they come from, for messages.
	File   string
	Values map[string]float64
	// Violation is how closely they met that run's own rows.
	Violation float64
}

// ReadPlan returns the plan in an output folder.
func ReadPlan(folder string) (*Plan, error) {
	s, err := results.Read(folder)
	if err != nil {
		return nil, err
	}
	plan := &Plan{File: filepath.Join(folder, outdir.Summary), Values: s.FirstStage}
	switch {
	case s.FirstStage == nil && s.Blocks != nil:
		return nil, &fault.Input{File: plan.File, Cause: "a block problem has no first stage", Remedy: "name the output folder of a scenario problem"}
	case s.FirstStage == nil:
		return nil, &fault.Input{File: plan.File, Cause: fmt.Sprintf("that run ended as %s, without a plan", s.Status), Remedy: "name the output folder of a run that found one"}
	case s.MaxViolation != nil:
		plan.Violation = *s.MaxViolation
	}
	return plan, nil
}

// respelt returns the plan's values under a model's names, whose running numbers may be others.
func (plan *Plan) respelt(m *model.Model) map[string]float64 {
	own, names := slices.Collect(maps.Keys(plan.Values)), make([]string, len(m.Variables))
	for j, v := range m.Variables {
		names[j] = v.Name
	}
	values, index := maps.Clone(plan.Values), numbering.Index(names)
	for stem, k := range numbering.Index(own) {
		if j, ok := index[stem]; ok && j != numbering.Repeated && k != numbering.Repeated {
			delete(values, own[k])
			values[names[j]] = plan.Values[own[k]]
		}
	}
	return values
}

// vector returns the plan by the problem's variables. It must cover the first
// stage. It may also name later variables, which are left free, only if it
// names all: such is the plan of the same model solved without scenarios.
func (plan *Plan) vector(p *scenario.Problem) ([]float64, error) {
	const remedy = "evaluate a plan that was made for the same model and stages"
	values := plan.respelt(p.Model)
	x, stages := make([]float64, len(p.Stages)), make(map[string]int, len(p.Stages))
	for j, v := range p.Model.Variables {
		value, ok := values[v.Name]
		if !ok && p.Stages[j] == 0 {
			return nil, &fault.Input{File: plan.File, Cause: "the plan has no value for the first-stage variable " + fault.Quote(v.Name), Remedy: remedy}
		}
		if x[j] = value; !late.Hidden(v.Name) {
			stages[v.Name] = p.Stages[j]
		}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch stage, ok := stages[name]; {
		case !ok:
			return nil, &fault.Input{File: plan.File, Cause: "the plan sets " + fault.Quote(name) + ", which the model lacks", Remedy: remedy}
		case stage > 0 && len(values) < len(stages):
			return nil, &fault.Input{File: plan.File, Cause: fmt.Sprintf("the plan sets %s, which here belongs to stage %d", fault.Quote(name), p.StageLabel(stage)), Remedy: remedy}
		}
	}
	return x, nil
}
