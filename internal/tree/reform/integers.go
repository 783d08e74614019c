package reform

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// Relaxed returns p with all its variables continuous.
func Relaxed(p *scenario.Problem) *scenario.Problem {
	relaxed, m := *p, *p.Model
	m.Variables = slices.Clone(m.Variables)
	for j := range m.Variables {
		m.Variables[j].Integer = false
	}
	relaxed.Model = &m
	return &relaxed
}

// Round moves a plan's integer variables to the nearest whole numbers.
func (v *View) Round(plan *parallel.Table) {
	v.eachInteger(plan, func(k int) { plan.Data[k] = math.Round(plan.Data[k]) + 0 })
}

// CopyIntegers gives one plan the integer variables of another.
func (v *View) CopyIntegers(to, from *parallel.Table) {
	v.eachInteger(to, func(k int) { to.Data[k] = from.Data[k] })
}

func (v *View) eachInteger(plan *parallel.Table, visit func(k int)) {
	for stage, nodes := range v.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			for k, j := range v.Layout.Variables[stage] {
				if v.Problem.Model.Variables[j].Integer {
					visit(plan.Offset(stage, n) + k)
				}
			}
		}
	}
}

// Fixed returns the continuous problem that is left when the integer variables have a
// plan's values. They are in no row. It has the view's layout of variables and rows, and keeps the plan.
func (v *View) Fixed(plan *parallel.Table) *scenario.Problem {
	stated, p := v.Problem, Relaxed(v.Problem)
	data := fixedData{Data: stated.Data, tree: p.Tree, plan: plan, pins: make([][]pin, p.Tree.Stages())}
	p.Places = nil
	for _, place := range stated.Places {
		if (place.Kind == scenario.Lower || place.Kind == scenario.Upper) && stated.Model.Variables[place.Variable].Integer {
			data.renumbered = append(data.renumbered, -1)
		} else {
			data.renumbered, p.Places = append(data.renumbered, len(p.Places)), append(p.Places, place)
		}
	}
	for stage, variables := range v.Layout.Variables {
		for k, j := range variables {
			switch own := &p.Model.Variables[j]; {
			case !stated.Model.Variables[j].Integer:
			case stage == 0:
				own.Lower, own.Upper = plan.Data[k], plan.Data[k]
			default:
				data.pins[stage] = append(data.pins[stage], pin{position: k, place: len(p.Places)})
				p.Places = append(p.Places, scenario.Place{Kind: scenario.Lower, Variable: j}, scenario.Place{Kind: scenario.Upper, Variable: j})
			}
		}
	}
	if p.Data = data; len(p.Places) == 0 {
		p.Data = nil
	}
	return WithIntegersMoved(p, func(j int) bool { return stated.Model.Variables[j].Integer })
}

// fixedData sets both bounds of each node's integer variables, in place of any that the data set.
type fixedData struct {
	scenario.Data
	tree *scenario.Tree
	plan *parallel.Table
	// renumbered has the new number of each place, or −1.
	renumbered []int
	pins       [][]pin // by stage
}

// pin is a variable's position in its stage, and the place of its lower bound. The upper one's follows.
type pin struct{ position, place int }

func (d fixedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	buf = renumber(d.Data, d.renumbered, node, buf)
	if stage := d.tree.Stage(node); d.plan.Share.Nodes[stage].Has(node) {
		x := d.plan.At(stage, node)
		for _, p := range d.pins[stage] {
			buf = append(buf, scenario.Change{Place: p.place, Value: x[p.position]}, scenario.Change{Place: p.place + 1, Value: x[p.position]})
		}
	}
	return buf
}

// CostSize returns the size of the largest cost, as the first scenario of each process
// has them, or 1 if there is none. Every process must call it.
func (v *View) CostSize() (float64, error) {
	p, last, size := v.Problem, len(v.Share.Nodes)-1, []float64{0}
	costs := make([]float64, len(p.Model.Variables))
	for j, x := range p.Model.Variables {
		costs[j] = x.Cost
	}
	if leaves := v.Share.Nodes[last]; leaves.Len() > 0 {
		for k, value := range staged.NewReader(p).At(last, leaves.First) {
			if place := p.Places[k]; place.Kind == scenario.Cost {
				costs[place.Variable] = value
			}
		}
	}
	for _, c := range append(costs, p.Model.Quadratic.Value...) {
		size[0] = max(size[0], math.Abs(c))
	}
	if err := v.among.Max(size); err != nil || size[0] == 0 {
		return 1, err
	}
	return size[0], nil
}
