package late

import (
	"slices"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// HasCosts reports whether a problem was restated for late costs.
func HasCosts(p *scenario.Problem) bool {
	return slices.ContainsFunc(p.Model.Rows, func(row model.Row) bool { return Hidden(row.Name) })
}

// Sums works out what the hidden variables of a restated problem stand for.
type Sums struct {
	problem *scenario.Problem
	// places has each stage's late costs.
	places [][]int
	values []float64
}

// NewSums returns the sums of a problem with that layout.
func NewSums(p *scenario.Problem, layout scenario.Layout) *Sums {
	s := &Sums{p, make([][]int, p.Tree.Stages()), make([]float64, len(p.Places))}
	for k, place := range p.Places {
		if place.Kind == scenario.Coefficient && Hidden(p.Model.Rows[place.Row].Name) {
			s.places[layout.PlaceStages[k]] = append(s.places[layout.PlaceStages[k]], k)
		}
	}
	return s
}

// At returns the late costs that a node learns, given the decisions on the way to it, and
// whether its stage has any. They are the value of the stage's last variable.
func (s *Sums) At(node int, decision func(node, variable int) float64) (sum float64, ok bool) {
	places := s.places[s.problem.Tree.Stage(node)]
	if len(places) > 0 {
		s.problem.Values(s.values, node)
	}
	for _, k := range places {
		sum += s.values[k] * decision(node, s.problem.Places[k].Variable)
	}
	return sum, len(places) > 0
}
