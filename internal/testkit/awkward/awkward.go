// Package awkward draws small problems whose numbers and features strain a solver, and solves them
// by other means than the solvers do. Integers, CVaR, rows that hold in expectation, several stages, free
// variables, Ms up to 1e9, large volumes at thin margins and rare scenarios come up alone and together.
package awkward

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Case is a problem. If it has linking rows, it has one stage and falls into blocks without them.
type Case struct {
	*scenario.Problem
	Linking []int
}

// drawing is a problem under construction.
type drawing struct {
	*rand.Rand
	builder model.Builder
	stages  int
	// costs multiplies every cost, and is negative in a maximisation. With relaxed, nothing is integer.
	costs   float64
	relaxed bool

	// By variable, and by row.
	stageOf, rowStage []int
	integer           []bool
	// random has each stage's uncertain numbers.
	random [][]uncertain
	// soft lists the rows that may hold in expectation only.
	soft, linking []int
}

type uncertain struct {
	place scenario.Place
	draw  func() float64
}

var inf = math.Inf(1)

// Draw returns the problem of a seed.
func Draw(seed uint64) (Case, error) {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 21))}
	d.stages, d.relaxed = 1+[]int{0, 1, 1, 1, 2, 2}[d.IntN(6)], d.chance(0.2)
	d.costs, d.random = d.pick(1, 1, 1, 1e-3, 1e3)*d.pick(1, 1, -1), make([][]uncertain, d.stages)
	if d.costs < 0 {
		d.builder.Maximize()
	}
	d.builder.Constant(d.pick(0, 0, 0, -250, 1e6))
	families := []func(){d.lots, d.lots, d.sites, d.sequence, d.planted, d.planted}
	families[d.IntN(len(families))]()
	if d.stages == 1 && d.chance(0.6) {
		families[d.IntN(len(families))]()
		d.link()
	}
	for range int(d.pick(0, 0, 1, 1, 2)) {
		d.trade()
	}
	m, err := d.builder.Model()
	if err != nil {
		return Case{}, err
	}
	for j, integer := range d.integer {
		m.Variables[j].Integer = integer
	}
	b := scenario.NewBuilder(m, d.stageOf)
	d.grow(b, scenario.Root, "n", 1)
	if len(d.soft) > 0 && d.chance(0.2) {
		b.Expect(d.soft[d.IntN(len(d.soft))])
	}
	p, err := b.Problem()
	if err == nil && d.stages > 1 && d.chance(0.45) {
		p.Risk = scenario.Risk{Level: d.pick(0.3, 0.5, 0.8, 0.95), Weight: d.pick(0.2, 0.6, 1, 1)}
	}
	return Case{p, d.linking}, err
}

func (d *drawing) chance(p float64) bool { return d.Float64() < p }

func (d *drawing) pick(values ...float64) float64 { return values[d.IntN(len(values))] }

// whole returns a whole number from least to most, and decimal one with two decimals.
func (d *drawing) whole(least, most int) float64 { return float64(least + d.IntN(most-least+1)) }

func (d *drawing) decimal(least, most int) float64 { return d.whole(100*least, 100*most) / 100 }

// bigM returns an M where the given one would do.
func (d *drawing) bigM(enough float64) float64 { return d.pick(enough, enough, 1e4, 1e6, 1e7, 1e9) }

func (d *drawing) penalty() float64 { return d.pick(60, 200, 200, 1e4, 1e6) }

func (d *drawing) variable(name string, stage int, lower, upper, cost float64) int {
	d.stageOf, d.integer = append(d.stageOf, stage), append(d.integer, false)
	return d.builder.Variable(fmt.Sprint(name, len(d.stageOf)-1), lower, upper, d.costs*cost+0)
}

func (d *drawing) count(name string, stage int, lower, upper, cost float64) int {
	j := d.variable(name, stage, lower, upper, cost)
	d.integer[j] = !d.relaxed
	return j
}

// terms are a row's, by variable.
type terms map[int]float64

func (d *drawing) row(name string, relation model.Relation, rhs float64, t terms) int {
	var list []model.Term
	stage := 0
	for j, a := range t {
		list, stage = append(list, model.Term{Variable: j, Coefficient: a}), max(stage, d.stageOf[j])
	}
	slices.SortFunc(list, func(a, b model.Term) int { return a.Variable - b.Variable })
	d.rowStage = append(d.rowStage, stage)
	return d.builder.Row(fmt.Sprint(name, len(d.rowStage)-1), relation, rhs, list...)
}

// vary makes a number uncertain, unless it belongs to the first stage.
func (d *drawing) vary(stage int, place scenario.Place, draw func() float64) {
	if stage > 0 {
		d.random[stage] = append(d.random[stage], uncertain{place, draw})
	}
}

func (d *drawing) varyRHS(row int, draw func() float64) {
	d.vary(d.rowStage[row], scenario.Place{Kind: scenario.RHS, Row: row}, draw)
	if d.rowStage[row] > 0 {
		d.soft = append(d.soft, row)
	}
}

func (d *drawing) varyCost(j int, draw func() float64) {
	d.vary(d.stageOf[j], scenario.Place{Kind: scenario.Cost, Variable: j}, func() float64 { return d.costs*draw() + 0 })
}

// grow gives a node its children. Now and then one of them is rare, or never happens.
func (d *drawing) grow(b *scenario.Builder, parent int, name string, stage int) {
	if stage == d.stages {
		return
	}
	weights, total := make([]float64, 2+d.IntN(7-2*d.stages)), 0.0
	for k := range weights {
		if weights[k] = d.pick(1, 1, 2, 7); k == 1 && d.chance(0.2) {
			weights[k] = d.pick(1e-4, 1e-6, 1e-9, 0)
		}
		total += weights[k]
	}
	for k, weight := range weights {
		child := fmt.Sprint(name, k)
		node := b.Add(parent, child, weight/total)
		for _, u := range d.random[stage] {
			b.Set(node, u.place, u.draw())
		}
		d.grow(b, node, child, stage+1)
	}
}
