package interior

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

var inf = math.Inf(1)

// draft is a random problem in dense form. Its data are small integers, so
// that degeneracy and dependence are exact.
type draft struct {
	qp.Problem
	rng *rand.Rand
	// rows is A, and Q is the sum of the outer products of roots.
	rows, roots [][]float64
	optimum     []float64
}

func (d *draft) integers(n int, density float64) []float64 {
	v := make([]float64, n)
	for k := range v {
		if d.rng.Float64() < density {
			v[k] = float64(d.rng.IntN(11) - 5)
		}
	}
	return v
}

// around returns random bounds that hold at value, and a multiplier that suits them.
func (d *draft) around(value float64) (lower, upper, multiplier float64) {
	room := func() float64 { return [...]float64{0, 0, 3, inf, inf}[d.rng.IntN(5)] }
	lower, upper = value-room(), value+room()
	multiplier = d.integers(1, 0.8)[0]
	if multiplier > 0 && lower < value || multiplier < 0 && upper > value {
		multiplier = 0
	}
	return lower, upper, multiplier
}

// planted builds a problem around a chosen solution of its KKT conditions.
// With a ray, that direction is feasible and flat.
func planted(seed uint64, withRay bool) (d *draft, ray []float64) {
	d = &draft{rng: rand.New(rand.NewPCG(seed, 0))}
	size := 2 + d.rng.IntN(40)
	n, m, density := 1+d.rng.IntN(size), d.rng.IntN(size), 0.05+d.rng.Float64()/2
	d.optimum, ray = d.integers(n, 0.7), make([]float64, n)
	if withRay {
		ray = d.integers(n, 0.5)
		ray[0] = 1
	}
	for j, x := range d.optimum {
		lower, upper, z := d.around(x)
		if ray[j] > 0 {
			upper = inf
		} else if ray[j] < 0 {
			lower = -inf
		}
		d.Lower, d.Upper, d.Cost = append(d.Lower, lower), append(d.Upper, upper), append(d.Cost, z)
	}
	flat := func() []float64 {
		v := d.integers(n, density)
		v[0] -= dot(v, ray)
		return v
	}
	for i := range m {
		row := flat()
		if i > 0 && d.rng.IntN(8) == 0 {
			copy(row, d.rows[i-1])
			addMultiple(row, d.rows[d.rng.IntN(i)], 2)
		}
		lower, upper, y := d.around(dot(row, d.optimum))
		d.addRow(row, lower, upper)
		addMultiple(d.Cost, row, y)
	}
	for range d.rng.IntN(2) * d.rng.IntN(n+1) {
		root := flat()
		d.roots = append(d.roots, root)
		addMultiple(d.Cost, root, -dot(root, d.optimum))
	}
	return d, ray
}

func (d *draft) addRow(row []float64, lower, upper float64) {
	d.rows, d.RowLower, d.RowUpper = append(d.rows, row), append(d.RowLower, lower), append(d.RowUpper, upper)
}

// contradict adds a row that asks for less than a sum of rows and bounds allows.
func (d *draft) contradict() {
	sum, least := make([]float64, len(d.Cost)), 0.0
	for i, row := range d.rows {
		if d.RowLower[i] > -inf && d.rng.IntN(2) == 0 {
			addMultiple(sum, row, 1)
			least += d.RowLower[i]
		}
	}
	for j, upper := range d.Upper {
		if upper < inf && d.rng.IntN(3) == 0 {
			sum[j]--
			least -= upper
		}
	}
	d.addRow(sum, -inf, least-math.Pow(10, -float64(d.rng.IntN(3))))
}

func (d *draft) problem() *qp.Problem {
	var a, q []model.Entry
	for j := range d.Cost {
		for i, row := range d.rows {
			if row[j] != 0 {
				a = append(a, model.Entry{Row: i, Column: j, Value: row[j]})
			}
		}
		for _, root := range d.roots {
			for i, v := range root {
				if v*root[j] != 0 {
					q = append(q, model.Entry{Row: i, Column: j, Value: v * root[j]})
				}
			}
		}
	}
	d.A, d.Q = model.NewSparse(len(d.Cost), a), model.NewSparse(len(d.Cost), q)
	return &d.Problem
}

func (d *draft) solve(t *testing.T, seed uint64, want qp.Status) qp.Solution {
	t.Helper()
	p := d.problem()
	tolerance := [...]float64{1e-9, 1e-7, 1e-5}[seed%3]
	s := Solve(t.Context(), p, Settings{Tolerance: tolerance})
	if err := qp.Check(p, &s, tolerance); s.Status != want || err != nil {
		t.Errorf("seed %d: %v after %d iterations, want %v: %v", seed, s.Status, s.Iterations, want, err)
	}
	return s
}

const trials uint64 = 1000

func TestFindsPlantedOptima(t *testing.T) {
	for seed := range trials {
		d, _ := planted(seed, false)
		s := d.solve(t, seed, qp.Optimal)
		if want := d.Objective(d.optimum); math.Abs(s.Objective-want) > 1e-5*(1+math.Abs(want)) {
			t.Errorf("seed %d: objective %.12g, want %.12g", seed, s.Objective, want)
		}
	}
}

func TestProvesPlantedContradictions(t *testing.T) {
	for seed := range trials {
		d, ray := planted(seed, seed%2 == 0)
		d.Cost[0] -= dot(d.Cost, ray) + 1 // Half of the problems have a ray of descent too.
		d.contradict()
		d.solve(t, seed, qp.Infeasible)
	}
}

func TestProvesPlantedRays(t *testing.T) {
	for seed := range trials {
		d, ray := planted(seed, true)
		d.Cost[0] -= dot(d.Cost, ray) + 1
		d.solve(t, seed, qp.Unbounded)
	}
}
