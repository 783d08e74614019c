package smps

import (
	"slices"

	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/scenario"
)

// unstated is the stage of data whose period the file leaves out.
const unstated = -1

// period returns the stage of a period's name.
func (p *stochParser) period(name string) (int, error) {
	periods := &p.time.periods
	// Two stages leave no doubt about when data are revealed.
	if len(periods.List) == 2 && !periods.Has(name) && !card.IsNumber(name) && p.time.unended == nil {
		p.warnOnce(p.Number, "the time file has no period %q, which is taken to mean its second, %q.\nUse that name.", name, periods.List[1])
		return 1, nil
	}
	return p.Lookup(periods, "period", name)
}

// placeStages returns the stage by which each place must be known. It is
// [scenario.Problem.Layout]'s, which is not to be had before there is a tree.
func (p *stochParser) placeStages() []int {
	m, variables := p.core.Model, p.time.variables
	rows := slices.Clone(p.time.rows)
	reach := func(i, j int) {
		if variables[j] > rows[i] {
			p.warnOnce(0, "the row %q holds the variable %q of a later period, and moves to that period.\nPut it there in the time file.", m.Rows[i].Name, m.Variables[j].Name)
			rows[i] = variables[j]
		}
	}
	for j := range m.Variables {
		indices, _ := m.Matrix.Column(j)
		for _, i := range indices {
			reach(int(i), j)
		}
	}
	for _, place := range p.places {
		if place.Kind == scenario.Coefficient {
			reach(place.Row, place.Variable)
		}
	}
	stages := make([]int, len(p.places))
	for k, place := range p.places {
		stages[k] = variables[place.Variable]
		if place.Kind == scenario.Coefficient || place.Kind == scenario.RHS {
			stages[k] = rows[place.Row]
		}
	}
	return stages
}

// tooLate returns the fault of data that are needed before they are revealed.
func (p *stochParser) tooLate(line, place, needed, revealed int) error {
	periods := p.time.periods.List
	return p.FaultAt(line, "give the data in the earlier period if they are known by then; if not, a scenario table can state data that come after a decision",
		"%v is needed in the period %s, but is not known before the period %s", p.describe(place), periods[needed], periods[revealed])
}

// description is text that a fault does not quote.
type description string

func (p *stochParser) describe(place int) description {
	return description(p.places[place].Describe(p.core.Model))
}
