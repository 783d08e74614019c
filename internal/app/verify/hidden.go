package verify

import "github.com/phedge/phedge/internal/app/late"

// The tables leave out the variables and rows that carry late costs. Their values
// follow from the others, and are then checked like any other.

// excuseHidden puts zeros for the hidden members, and reports whether there are any.
func (s *sheet) excuseHidden() (found bool) {
	for stage, own := range s.values.members {
		for k, index := range own {
			if !late.Hidden(s.name(site{index: index, row: s.rows})) {
				continue
			}
			found = true
			for at := k; at < len(s.values.stages[stage]); at += len(own) {
				s.values.stages[stage][at] = 0
			}
		}
	}
	return found
}

// deriveDecisions sets each hidden variable: to its fixed value, or to the sum of
// costs that its row equates it with.
func (f *form) deriveDecisions(x *byNode) {
	rows := make(map[string]int)
	for i, row := range f.rows {
		if late.Hidden(row.Name) {
			rows[row.Name] = i
		}
	}
	f.walk(x, func(stage, node int) {
		own := f.layout.Variables[stage]
		for k := len(own) - 1; k >= 0 && late.Hidden(f.variables[own[k]].Name); k-- {
			v := &f.variables[own[k]]
			if i, ok := rows[v.Name]; ok {
				costs := f.activity(i)
				x.at(stage, node)[k] = costs.value()
			} else {
				x.at(stage, node)[k] = v.Lower
			}
		}
	}, func(int, int) {})
}

// derivePrices gives each hidden row the price at which its free variable has no
// reduced cost: minus the weight of its node, given that the node is reached.
func (f *form) derivePrices(y *byNode, tail []float64) {
	l := newLagrangian(f, certificate{plan: &plan{costs: make([]float64, len(tail))}, tail: tail})
	if tail != nil {
		l.spreadTail()
	}
	for stage, own := range f.layout.Rows {
		k := len(own) - 1
		if k < 0 || !late.Hidden(f.rows[own[k]].Name) {
			continue
		}
		for node, end := f.Tree.StageNodes(stage); node < end; node++ {
			switch probability := f.Tree.Probability(node); {
			case probability == 0:
			case tail == nil:
				y.at(stage, node)[k] = -1
			default:
				y.at(stage, node)[k] = -l.weight(node) / probability
			}
		}
	}
}
