package randomtree

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Integer returns a problem of two or three stages that [Enumerate] can solve. Its variables
// are small whole numbers, or pay for the excess in one row. Some seeds have a binary first
// stage, some have no integers in the last, some have nodes without probability, and some have no plan.
func Integer(seed uint64) (*scenario.Problem, error) {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 2)), sign: 1}
	if d.IntN(2) == 0 {
		d.builder.Maximize()
		d.sign = -1
	}
	d.builder.Constant(d.number(10))
	d.places = make([][]scenario.Place, 2+seed%2)
	var integers []int
	for stage := range d.places {
		count, widest := 2+d.IntN(7-2*len(d.places)), 1+d.IntN(3)
		if stage == 0 && seed%3 == 0 {
			count, widest = count+2, 1
		} else if stage == len(d.places)-1 && seed%5 == 0 {
			count = 0
		}
		for range count {
			lower := float64(d.IntN(2) - d.IntN(2))
			j := d.variable(stage, lower, lower+float64(1+d.IntN(widest)), d.number(4), lower+d.Float64())
			integers, d.places[stage] = append(integers, j), append(d.places[stage], scenario.Place{Kind: scenario.Cost, Variable: j})
		}
		for range stage + d.IntN(3) {
			d.integerRow(stage, integers)
		}
	}
	m, err := d.builder.Model()
	if err != nil {
		return nil, err
	}
	for _, j := range integers {
		m.Variables[j].Integer = true
	}
	b := scenario.NewBuilder(m, d.stages)
	d.impossible = seed%7 == 0
	d.grow(b, m, scenario.Root, "n", 1)
	return b.Problem()
}

func (d *drawing) integerRow(stage int, integers []int) {
	var terms []model.Term
	value, own := 0.0, false
	for _, j := range integers {
		if a := d.number(4); a != 0 && d.IntN(3) > 0 {
			terms, value, own = append(terms, model.Term{Variable: j, Coefficient: a}), value+a*d.point[j], own || d.stages[j] == stage
		}
	}
	if len(terms) == 0 {
		return
	}
	varied := terms[d.IntN(len(terms))].Variable
	if !own || d.IntN(3) > 0 {
		terms = append(terms, model.Term{Variable: d.variable(stage, 0, math.Inf(1), 1+10*d.Float64(), 0), Coefficient: -1})
	}
	i := d.builder.Row(fmt.Sprint("r", d.Uint64()), model.AtMost, value+math.Abs(d.number(1)), terms...)
	if d.places[stage] = append(d.places[stage], scenario.Place{Kind: scenario.RHS, Row: i}); d.IntN(3) == 0 {
		d.places[stage] = append(d.places[stage], scenario.Place{Kind: scenario.Coefficient, Row: i, Variable: varied})
	}
}

// Enumerate returns the optimum of a problem of [Integer] by trying every decision at every
// node. Without a plan it is infinite.
func Enumerate(p *scenario.Problem) float64 {
	e := enumeration{Problem: p, layout: p.Layout(), x: make([]float64, len(p.Model.Variables))}
	sign := p.Model.Sense.Sign()
	return p.Model.Constant + sign*e.node(0, 0)
}

type enumeration struct {
	*scenario.Problem
	layout scenario.Layout
	x      []float64
}

// node returns the least cost from a node on, as a minimisation.
func (e *enumeration) node(stage, node int) float64 {
	changed := map[scenario.Place]float64{}
	if e.Data != nil {
		for _, c := range e.Data.Changes(node, nil) {
			changed[e.Places[c.Place]] = c.Value
		}
	}
	number := func(place scenario.Place) float64 {
		if v, ok := changed[place]; ok {
			return v
		}
		return place.Value(e.Model)
	}
	var choose func(variables []int) float64
	choose = func(variables []int) float64 {
		if len(variables) == 0 {
			return e.rest(stage, node, number)
		}
		j, best := variables[0], math.Inf(1)
		v := e.Model.Variables[j]
		if !v.Integer {
			v.Upper = 0
		}
		for e.x[j] = v.Lower; e.x[j] <= v.Upper; e.x[j]++ {
			best = min(best, e.Model.Sense.Sign()*number(scenario.Place{Kind: scenario.Cost, Variable: j})*e.x[j]+choose(variables[1:]))
		}
		return best
	}
	return choose(e.layout.Variables[stage])
}

// rest returns what a node's excesses and its children cost, once it has decided.
func (e *enumeration) rest(stage, node int, number func(scenario.Place) float64) (cost float64) {
	for _, i := range e.layout.Rows[stage] {
		excess, price := -number(scenario.Place{Kind: scenario.RHS, Row: i}), math.Inf(1)
		for j, v := range e.Model.Variables {
			if a := number(scenario.Place{Kind: scenario.Coefficient, Row: i, Variable: j}); v.Integer {
				excess += a * e.x[j]
			} else if a != 0 {
				price = math.Abs(v.Cost)
			}
		}
		if excess > 1e-9 {
			cost += price * excess
		}
	}
	for child, end := e.Tree.Children(node); child < end && !math.IsInf(cost, 1); child++ {
		// A node that is never reached must be feasible too.
		later := e.node(stage+1, child)
		if !math.IsInf(later, 1) {
			later *= e.Tree.Conditional(child)
		}
		cost += later
	}
	return cost
}
