// Package miptest draws small integer programs, and solves them by enumeration.
package miptest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Shape limits what Draw makes.
type Shape struct {
	// Points is the most assignments that the integer columns may have.
	Points float64
	// Continuous is the most continuous columns.
	Continuous int
	// Open lets continuous columns lack bounds. Curved adds a quadratic objective.
	Open, Curved bool
}

type drawing struct {
	*rand.Rand
	p                              *program.Program
	witness                        []float64
	binaries, integers, continuous []int32
}

// Draw returns the program of a seed. It mixes knapsacks, packings, covers, equations,
// implications, fixed charges and flows. Most rows hold at one point, so most programs
// are feasible.
func Draw(seed uint64, shape Shape) *program.Program {
	d := drawing{Rand: rand.New(rand.NewPCG(seed, 16)), p: &program.Program{Rows: lu.Matrix{Start: []int32{0}}}}
	generals := d.IntN(3) == 0
	for points, most := 1.0, shape.Points/float64(1+d.IntN(3)); ; {
		lower, values := 0, 2
		if generals && d.IntN(2) == 0 {
			lower, values = d.IntN(5)-3, 2+d.IntN(5)
		}
		if points *= float64(values); points > most && len(d.integers) > 0 {
			break
		}
		j := d.column(float64(lower), float64(lower+values-1), float64(lower+d.IntN(values)), true)
		if d.integers = append(d.integers, j); d.p.Binary(j) {
			d.binaries = append(d.binaries, j)
		}
	}
	for range d.IntN(shape.Continuous + 1) {
		d.addContinuous(shape.Open)
	}
	for range 1 + d.IntN(len(d.p.Cost)) {
		d.addRow()
	}
	if d.p.Index(); shape.Curved {
		d.curve()
	}
	return d.p
}

func (d *drawing) number(size int) float64 {
	v := float64(1 + d.IntN(size))
	if d.IntN(6) == 0 {
		v *= 0.37
	}
	return v
}

func (d *drawing) sign() float64 { return float64(2*d.IntN(2) - 1) }

func (d *drawing) column(lower, upper, value float64, whole bool) int32 {
	p, cost := d.p, d.sign()*d.number(20)
	if d.IntN(8) == 0 {
		cost = 0
	}
	p.Cost, p.Lower, p.Upper, p.Integer = append(p.Cost, cost), append(p.Lower, lower), append(p.Upper, upper), append(p.Integer, whole)
	d.witness = append(d.witness, value)
	return int32(len(p.Cost) - 1)
}

func (d *drawing) addContinuous(open bool) {
	lower := float64(d.IntN(2) * (d.IntN(7) - 4))
	upper := lower + d.number(12)
	j := d.column(lower, upper, lower+float64(d.IntN(3))/2*(upper-lower), false)
	d.continuous = append(d.continuous, j)
	if lower == 0 && len(d.binaries) > 0 && d.IntN(3) > 0 {
		by := d.binaries[d.IntN(len(d.binaries))]
		d.witness[j] *= d.witness[by]
		d.p.AddRow([]int32{j, by}, []float64{1, -upper * float64(1+d.IntN(2)*d.IntN(30))}, math.Inf(-1), 0)
	}
	if open && d.IntN(2) == 0 {
		d.p.Upper[j] = math.Inf(1)
	}
	if open && d.IntN(5) == 0 {
		d.p.Lower[j] = math.Inf(-1)
	}
}

func (d *drawing) some(from []int32, most int) []int32 {
	from = slices.Clone(from)
	d.Shuffle(len(from), func(a, b int) { from[a], from[b] = from[b], from[a] })
	return from[:min(len(from), 1+d.IntN(most)+d.IntN(2))]
}

func (d *drawing) addRow() {
	var index []int32
	coefficient := func() float64 { return d.sign() * d.number(9) }
	switch d.IntN(7) {
	case 0:
		index, coefficient = d.some(d.binaries, 4), func() float64 { return 1 }
	case 1:
		index, coefficient = d.some(d.binaries, 2), d.sign
	case 2, 3:
		index, coefficient = d.some(d.integers, 10), func() float64 { return d.number(30) }
	case 4:
		index, coefficient = d.some(d.continuous, 5), d.sign
	default:
		index = append(d.some(d.integers, 4), d.some(d.continuous, 3)...)
	}
	value, sum := make([]float64, len(index)), 0.0
	for k, j := range index {
		value[k] = coefficient()
		sum += value[k] * d.witness[j]
	}
	if len(index) == 0 {
		return
	}
	if d.IntN(25) == 0 {
		sum += d.sign() * d.number(4)
	}
	slack := func() float64 { return float64(d.IntN(2)) * math.Abs(value[0]) * float64(d.IntN(8)) / 4 }
	lower, upper := sum-slack(), sum+slack()
	switch d.IntN(9) {
	case 0:
		lower, upper = sum, sum
	case 1:
	case 2, 3, 4:
		upper = math.Inf(1)
	default:
		lower = math.Inf(-1)
	}
	d.p.AddRow(index, value, lower, upper)
	if d.IntN(12) == 0 {
		for k := range value {
			value[k] *= -2
		}
		d.p.AddRow(index, value, math.Inf(-1), -2*sum+slack())
	}
}

// curve adds squares, and the square of the first two columns' difference.
func (d *drawing) curve() {
	n := int32(len(d.p.Cost))
	q, joined := lu.Matrix{Start: []int32{0}}, n > 1 && d.IntN(2) == 0
	for j := range n {
		switch {
		case joined && j < 2:
			q.Index, q.Value = append(q.Index, 0, 1), append(q.Value, float64(3-6*j), float64(6*j-3))
		case d.IntN(2) == 0:
			q.Index, q.Value = append(q.Index, j), append(q.Value, d.number(8))
		}
		q.Start = append(q.Start, int32(len(q.Index)))
	}
	if len(q.Index) > 0 {
		d.p.Q = q
	}
}

// Each calls visit with the best point for each feasible assignment of the integer
// columns, which must have bounds. Its objective may be −Inf. The point is valid during the call.
func Each(p *program.Program, visit func(x []float64, objective float64)) {
	x := make([]float64, len(p.Cost))
	var method *activeset.Method
	if slices.Contains(p.Integer, false) {
		method = activeset.New(p.Relaxation())
	}
	var assign func(j int)
	assign = func(j int) {
		switch {
		case j < len(x) && p.Integer[j]:
			for x[j] = p.Lower[j]; x[j] <= p.Upper[j]; x[j]++ {
				if method != nil {
					method.SetBounds(j, x[j], x[j])
				}
				assign(j + 1)
			}
		case j < len(x):
			assign(j + 1)
		case method == nil:
			if p.RowsHold(x) {
				visit(x, p.Objective(x))
			}
		default:
			switch answer := method.Solve(context.Background()); answer.Status {
			case qp.Optimal:
				visit(answer.X, answer.Objective+p.Constant)
			case qp.Unbounded:
				visit(answer.X, math.Inf(-1))
			case qp.Infeasible:
			case qp.Failed, qp.Stopped:
				panic("the simplex method failed on a tiny program")
			}
		}
	}
	assign(0)
}

// Optimum returns the least objective, which is +Inf if there is no point, and its point.
func Optimum(p *program.Program) (best float64, at []float64) {
	best = math.Inf(1)
	Each(p, func(x []float64, objective float64) {
		if objective < best {
			best, at = objective, append(at[:0], x...)
		}
	})
	return best, at
}

// Near tells whether two objectives agree to within the solver's tolerances.
func Near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-5*max(1, min(math.Abs(a), math.Abs(b)))
}

// Feasible tells whether x meets p's bounds and rows, with exactly whole numbers.
func Feasible(p *program.Program, x []float64) bool {
	for j, v := range x {
		if v < p.Lower[j]-program.Feasibility || v > p.Upper[j]+program.Feasibility || p.Integer[j] && v != math.Round(v) {
			return false
		}
	}
	return len(x) == len(p.Cost) && p.RowsHold(x)
}
