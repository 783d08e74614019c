// Package randomtree draws small scenario problems for property tests.
package randomtree

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Traits choose what a problem has besides uneven branching, random data of
// every kind, rows that reach back, and either sense.
type Traits struct {
	// Brittle leaves rows without the penalised slack that makes every plan
	// feasible, so the problem may have none.
	Brittle bool
	// Open leaves variables without bounds, so the problem may be unbounded.
	Open                      bool
	Quadratic, Risk, Expected bool
	// Extra adds that many variables, and half as many rows, to each stage.
	Extra int
	// Skewed spreads costs and coefficients over several orders of magnitude.
	Skewed bool
	// Outliers adds big-M rows, big penalties, tie-breaking costs or tiny limits.
	Outliers bool
}

type drawing struct {
	*rand.Rand
	Traits
	builder model.Builder
	sign    float64
	outlier outlier
	// impossible gives some nodes no probability at all.
	impossible bool
	stages     []int
	// point meets the model's own rows, and places lists each stage's.
	point  []float64
	places [][]scenario.Place
}

type outlier int

const (
	bigM outlier = iota + 1
	bigPenalty
	tieBreak
	tinyLimit
)

// New returns the problem for a seed.
func New(seed uint64, traits Traits) (*scenario.Problem, error) {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 1)), Traits: traits, sign: 1}
	if d.IntN(2) == 0 {
		d.builder.Maximize()
		d.sign = -1
	}
	if traits.Outliers {
		d.outlier = 1 + outlier(seed%4)
	}
	d.builder.Constant(d.number(10))
	depth := 2 + d.IntN(3)
	d.places = make([][]scenario.Place, depth)
	for stage := range depth {
		d.addStage(stage)
	}
	var expected []int
	for k := 1 + d.IntN(2); traits.Expected && k > 0; k-- {
		terms, value := d.terms(len(d.point) - 1)
		expected = append(expected, d.row(terms, value, depth-1))
	}
	m, err := d.builder.Model()
	if err != nil {
		return nil, err
	}
	b := scenario.NewBuilder(m, d.stages)
	for _, row := range expected {
		b.Expect(row)
	}
	d.grow(b, m, scenario.Root, "n", 1)
	p, err := b.Problem()
	if err == nil && traits.Risk {
		p.Risk = scenario.Risk{Level: 0.95 * d.Float64(), Weight: min(1, 1.2*d.Float64())}
	}
	return p, err
}

// number is often whole, which makes for degenerate vertices.
func (d *drawing) number(size float64) float64 {
	v := size * (2*d.Float64() - 1)
	if d.IntN(2) == 0 {
		return math.Round(v)
	}
	return v
}

func (d *drawing) skew() float64 {
	if !d.Skewed {
		return 1
	}
	return math.Pow(10, 1.5*d.NormFloat64())
}

func (d *drawing) variable(stage int, lower, upper, cost, point float64) int {
	d.stages, d.point = append(d.stages, stage), append(d.point, point)
	return d.builder.Variable(fmt.Sprint("x", len(d.stages)), lower, upper, d.sign*cost*d.skew())
}

func (d *drawing) addStage(stage int) {
	first := len(d.point)
	for range 1 + d.IntN(4) + d.Extra {
		point := d.number(5)
		lower, upper := point-1-math.Abs(d.number(5)), point+1+math.Abs(d.number(5))
		if d.Open && d.IntN(3) == 0 {
			upper = math.Inf(1)
		}
		if d.Open && d.IntN(5) == 0 {
			lower = math.Inf(-1)
		}
		j := d.variable(stage, lower, upper, d.number(4), point)
		d.places[stage] = append(d.places[stage], scenario.Place{Kind: scenario.Cost, Variable: j},
			scenario.Place{Kind: scenario.Lower + scenario.Kind(d.IntN(2)), Variable: j})
		if d.Quadratic && d.IntN(2) == 0 {
			// The square of a sum, which may join stages.
			other, weight := d.IntN(j+1), d.sign*d.Float64()
			d.builder.Quadratic(j, j, weight)
			d.builder.Quadratic(j, other, 2*weight)
			d.builder.Quadratic(other, other, weight)
		}
	}
	own := len(d.point) - first
	for range 1 + d.IntN(3) + d.Extra/2 {
		terms, value := d.terms(first + d.IntN(own))
		if !d.Brittle || d.IntN(2) == 0 {
			for _, side := range []float64{1, -1} {
				penalty := 5 + 10*d.Float64()
				if d.outlier == bigPenalty {
					penalty *= 1e7
				}
				terms = append(terms, model.Term{Variable: d.variable(stage, 0, math.Inf(1), penalty, 0), Coefficient: side})
			}
		}
		d.row(terms, value, stage)
	}
	if d.outlier == bigM {
		for j := first; j < len(d.point); j++ {
			d.builder.Row(fmt.Sprint("cap", j), model.AtMost, math.Pow(10, float64(9+d.IntN(5))), model.Term{Variable: j, Coefficient: 1})
		}
	}
	if tiny := math.Pow(10, -float64(6+d.IntN(11))); d.outlier == tieBreak || d.outlier == tinyLimit {
		cost, limit := tiny, 1.0
		if d.outlier == tinyLimit {
			cost, limit = 1, tiny
		}
		d.builder.Row(fmt.Sprint("floor", stage), model.AtLeast, limit,
			model.Term{Variable: first, Coefficient: 1}, model.Term{Variable: d.variable(stage, 0, math.Inf(1), cost, 0), Coefficient: 1})
	}
}

// terms draws a row's left side, with the given variable in it, and its value at the point.
func (d *drawing) terms(with int) (terms []model.Term, value float64) {
	for j, x := range d.point {
		if a := d.number(3); j == with || d.IntN(3+d.Extra/2) == 0 && x != 0 {
			if a == 0 {
				a = 1
			}
			a *= d.skew()
			terms, value = append(terms, model.Term{Variable: j, Coefficient: a}), value+a*x
		}
	}
	return terms, value
}

func (d *drawing) row(terms []model.Term, value float64, stage int) int {
	relation := model.Relation(d.IntN(3))
	value += [...]float64{model.AtMost: 1, model.AtLeast: -1, model.Equal: 0}[relation] * math.Abs(d.number(2))
	i := d.builder.Row(fmt.Sprint("r", d.Uint64()), relation, value, terms...)
	d.places[stage] = append(d.places[stage], scenario.Place{Kind: scenario.RHS, Row: i},
		scenario.Place{Kind: scenario.Coefficient, Row: i, Variable: terms[d.IntN(len(terms))].Variable})
	return i
}

// grow gives a node children of that stage, some of them all but impossible.
func (d *drawing) grow(b *scenario.Builder, m *model.Model, parent int, name string, stage int) {
	if stage == len(d.places) {
		return
	}
	weights, total := make([]float64, 1+d.IntN(1+8/len(d.places))), 0.0
	for k := range weights {
		if weights[k] = 0.1 + d.Float64(); k > 0 && d.IntN(12) == 0 {
			weights[k] = 1e-4
		} else if k == 1 && d.impossible {
			weights[k] = 0
		}
		total += weights[k]
	}
	for k, weight := range weights {
		child := fmt.Sprintf("%s%c", name, 'a'+k)
		node := b.Add(parent, child, weight/total)
		for _, place := range d.places[stage] {
			if d.IntN(3) == 0 {
				b.Set(node, place, place.Value(m)+d.number(1))
			}
		}
		d.grow(b, m, node, child, stage+1)
	}
}
