package scenario

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

// Validate reports the first thing that keeps the problem from being solved:
// in its model, its stages, its risk measure or any node's data.
func (p *Problem) Validate() error {
	if p == nil || p.Model == nil || p.Tree == nil {
		return fault.Invalidf("a scenario problem needs a Model and a Tree")
	}
	for _, check := range []func() error{p.Model.Validate, p.validateStages, p.validatePlaces, p.validateRisk, p.validateData} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) validateStages() error {
	m, stages := p.Model, p.Tree.Stages()
	switch {
	case len(p.Stages) != len(m.Variables):
		return fault.Invalidf("the field Stages has %d entries for %d variables", len(p.Stages), len(m.Variables))
	case p.RowStages != nil && len(p.RowStages) != len(m.Rows):
		return fault.Invalidf("the field RowStages has %d entries for %d rows", len(p.RowStages), len(m.Rows))
	case p.StageLabels != nil && len(p.StageLabels) != stages:
		return fault.Invalidf("there are %d stage labels, but the tree has %d stages", len(p.StageLabels), stages)
	}
	for j, stage := range p.Stages {
		if stage < 0 || stage >= stages {
			return fault.Invalidf("variable %s is in stage %d, but the tree's stages are 0 to %d", m.Variables[j].Name, stage, stages-1)
		}
	}
	for i, stage := range p.RowStages {
		if stage < 0 || stage >= stages {
			return fault.Invalidf("row %s is in stage %d, but the tree's stages are 0 to %d", m.Rows[i].Name, stage, stages-1)
		}
	}
	expected := make([]bool, len(m.Rows))
	for _, i := range p.Expected {
		if i < 0 || i >= len(m.Rows) || expected[i] {
			return fault.Invalidf("the field Expected lists row %d, which the model lacks or the list repeats", i)
		}
		expected[i] = true
	}
	return nil
}

func (p *Problem) validatePlaces() error {
	if len(p.Places) > 0 && p.Data == nil {
		return fault.Invalidf("the problem has Places but no Data")
	}
	seen := make(map[Place]bool, len(p.Places))
	for _, place := range p.Places {
		if !place.within(p.Model) {
			return fault.Invalidf("the model has no place %+v", place)
		}
		if seen[place] {
			return fault.Invalidf("the field Places lists %s twice", place.Describe(p.Model))
		}
		seen[place] = true
	}
	return nil
}

// within reports whether m has this place, and the unused index is 0.
func (p Place) within(m *model.Model) bool {
	row := p.Row >= 0 && p.Row < len(m.Rows)
	variable := p.Variable >= 0 && p.Variable < len(m.Variables)
	switch p.Kind {
	case Coefficient:
		return row && variable
	case RHS:
		return row && p.Variable == 0
	case Cost, Lower, Upper:
		return variable && p.Row == 0
	}
	return false
}

func (p *Problem) validateRisk() error {
	switch r := p.Risk; {
	case !(r.Weight >= 0 && r.Weight <= 1):
		return fault.Invalidf("the risk weight is %g; choose one from 0 to 1", r.Weight)
	case !(r.Level >= 0 && r.Level < 1):
		return fault.Invalidf("the risk level is %g; choose one from 0 up to, but not including, 1", r.Level)
	case r.Weight > 0 && slices.ContainsFunc(p.Model.Quadratic.Value, func(q float64) bool { return q != 0 }):
		return fault.Invalidf("the CVaR of a quadratic cost needs quadratic rows, which are not supported; make the cost piecewise linear, or drop the risk measure")
	}
	return nil
}

func (p *Problem) validateData() error {
	if p.Data == nil {
		return nil
	}
	layout := p.Layout()
	var changes []Change
	for stage := range p.Tree.Stages() {
		first, end := p.Tree.StageNodes(stage)
		for n := first; n < end; n++ {
			changes = p.Data.Changes(n, changes[:0])
			for _, c := range changes {
				if c.Place < 0 || c.Place >= len(p.Places) {
					return fault.Invalidf("node %s changes place %d, but there are %d places", p.Tree.Name(n), c.Place, len(p.Places))
				}
				place := p.Places[c.Place]
				if !place.admits(p.Model, c.Value) {
					return fault.Invalidf("node %s sets %s to %g; give a finite number", p.Tree.Name(n), place.Describe(p.Model), c.Value)
				}
				if place.Kind == RHS && (math.IsInf(c.Value, 0) || math.IsInf(place.Value(p.Model), 0)) && slices.Contains(p.Expected, place.Row) {
					return fault.Invalidf("%s is infinite, in the model or at node %s, and so has no mean; give a finite number", place.Describe(p.Model), p.Tree.Name(n))
				}
				if own := layout.PlaceStages[c.Place]; own < stage {
					return fault.Invalidf("node %s of stage %d sets %s, which would have to be known in stage %d; give the data in the earlier stage, or put them into a row of the later one",
						p.Tree.Name(n), p.StageLabel(stage), place.Describe(p.Model), p.StageLabel(own))
				}
			}
		}
	}
	return nil
}

// admits reports whether the place can hold v. Infinity can only lift a bound.
func (p Place) admits(m *model.Model, v float64) bool {
	if !math.IsInf(v, 0) {
		return !math.IsNaN(v)
	}
	switch p.Kind {
	case Lower:
		return v < 0
	case Upper:
		return v > 0
	case RHS:
		r := m.Rows[p.Row]
		return r.Range == 0 && (r.Relation == model.AtMost && v > 0 || r.Relation == model.AtLeast && v < 0)
	}
	return false
}
