package integer

import (
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// checkBounds ends the search as infeasible if an integer variable has no whole number between
// its stated bounds at some node. Every process must call it.
func (s *search) checkBounds() error {
	p := s.Stated.Problem
	reader, variables := staged.NewReader(p), slices.Clone(p.Model.Variables)
	var failure error
	s.eachNode(func(stage, node int) {
		for k, value := range reader.At(stage, node) {
			if place := p.Places[k]; place.Kind == scenario.Lower {
				variables[place.Variable].Lower = value
			} else if place.Kind == scenario.Upper {
				variables[place.Variable].Upper = value
			}
		}
		for _, j := range s.Stated.Layout.Variables[stage] {
			if v := variables[j]; failure == nil && v.Integer && math.Ceil(v.Lower-wholeness) > v.Upper+wholeness {
				if failure = fmt.Errorf("the integer variable %s has no whole number between its bounds %g and %g", v.Name, v.Lower, v.Upper); stage > 0 {
					failure = fmt.Errorf("%w at the node %s", failure, p.Tree.Name(node))
				}
			}
		}
	})
	if failure = parallel.Agree(s.Workers, failure); failure != nil {
		return engine.Infeasible(failure.Error())
	}
	return nil
}
