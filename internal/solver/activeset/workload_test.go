package activeset_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// stochastic lists the core, time and stoch files of some public problems.
var stochastic = [][4]string{
	{"lands-million", "lands.cor", "lands.tim", "lands.sto"},
	{"storm", "stormg2.cor", "stormg2.tim", "stormg2-125.sto"},
	{"20term", "20.cor", "20.tim", "20term-50.sto"},
	{"ssn", "ssn.cor", "ssn.tim", "ssn-50.sto"},
	{"fxm", "fxm.cor", "fxm-3.tim", "fxm-3-6.sto"},
	{"pltexp", "pltexpa-4.cor", "pltexpa-4.tim", "pltexpa-4-6.sto"},
}

func readStochastic(t testing.TB, names [4]string) *scenario.Problem {
	t.Helper()
	path := func(k int) string { return corpusPath(t, "smps", names[0], names[k]) }
	var options smps.Options
	if names[0] == "lands-million" {
		options.Sample = &scenario.Sample{Count: []int{200}}
	}
	p, err := smps.Read(smps.Files{Core: path(1), Time: path(2), Stoch: path(3)}, options)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// scenarios is one method that serves all scenarios of a problem whose
// right-hand sides are random.
type scenarios struct {
	*activeset.Method
	first  []int // the first-stage columns
	rows   []int
	bounds [][][2]float64 // by scenario and random row
	bases  []qp.Basis
}

func newScenarios(p *scenario.Problem) *scenarios {
	s := &scenarios{Method: activeset.New(qp.FromModel(p.Model)), first: p.Layout().Variables[0]}
	values := make([]float64, len(p.Places))
	for k := range p.Tree.Scenarios() {
		p.Values(values, p.Tree.Leaf(k))
		var bounds [][2]float64
		s.rows = s.rows[:0]
		for at, place := range p.Places {
			if place.Kind == scenario.RHS {
				row := p.Model.Rows[place.Row]
				row.RHS = values[at]
				lo, up := row.Bounds()
				s.rows, bounds = append(s.rows, place.Row), append(bounds, [2]float64{lo, up})
			}
		}
		s.bounds = append(s.bounds, bounds)
	}
	s.bases = make([]qp.Basis, len(s.bounds))
	return s
}

func (s *scenarios) choose(k int) {
	for at, i := range s.rows {
		s.SetRowBounds(i, s.bounds[k][at][0], s.bounds[k][at][1])
	}
}

// hedging is textbook progressive hedging on the first stage, with equal
// probabilities.
type hedging struct {
	*scenarios
	cost, mean, penalty []float64
	x, prices           [][]float64
}

func newHedging(t testing.TB, p *scenario.Problem) *hedging {
	t.Helper()
	h := &hedging{scenarios: newScenarios(p), cost: qp.FromModel(p.Model).Cost}
	n, objective := len(h.first), 0.0
	h.mean, h.penalty = make([]float64, n), make([]float64, n)
	for k := range h.bases {
		h.x, h.prices = append(h.x, make([]float64, n)), append(h.prices, make([]float64, n))
		objective = h.solve(t, k).Objective
	}
	h.average()
	for at, x := range h.mean {
		h.penalty[at] = math.Abs(objective) / float64(n) / (1 + x*x)
	}
	return h
}

func (h *hedging) solve(t testing.TB, k int) *qp.Solution {
	h.choose(k)
	for at, j := range h.first {
		h.SetCost(j, h.cost[j]+h.prices[k][at])
		h.SetProximal(j, h.penalty[at], h.mean[at])
	}
	if !h.bases[k].Empty() {
		h.Load(&h.bases[k])
	}
	s := h.Solve(t.Context())
	if s.Status != qp.Optimal {
		t.Fatalf("scenario %d is %v", k, s.Status)
	}
	h.Save(&h.bases[k])
	for at, j := range h.first {
		h.x[k][at] = s.X[j]
	}
	return s
}

func (h *hedging) average() {
	for at := range h.mean {
		h.mean[at] = 0
		for _, x := range h.x {
			h.mean[at] += x[at] / float64(len(h.x))
		}
		for k, x := range h.x {
			h.prices[k][at] += h.penalty[at] * (x[at] - h.mean[at])
		}
	}
}

func (h *hedging) iterate(t testing.TB, iterations int) {
	for range iterations {
		for k := range h.x {
			h.solve(t, k)
		}
		h.average()
	}
}

// dispatch returns the hourly operation of a power system with storage. Its
// first four columns are the capacities of wind, sun, gas and storage.
func dispatch(hours int) *qp.Problem {
	r := rand.New(rand.NewPCG(1, 2))
	share := float64(hours) / 8760
	p := &qp.Problem{Cost: []float64{110e3 * share, 45e3 * share, 60e3 * share, 12e3 * share}}
	var a []model.Entry
	row := func(lo, up float64, terms ...float64) {
		for k := 0; k < len(terms); k += 2 {
			a = append(a, model.Entry{Row: len(p.RowLower), Column: int(terms[k]), Value: terms[k+1]})
		}
		p.RowLower, p.RowUpper = append(p.RowLower, lo), append(p.RowUpper, up)
	}
	weather := 0.0
	for h := range hours {
		gas := float64(len(p.Cost))
		charge, release, level, shed := gas+1, gas+2, gas+3, gas+4
		p.Cost = append(p.Cost, 90, 0, 0.5, 0, 5000)
		weather = 0.97*weather + 0.25*r.NormFloat64()
		day := 2 * math.Pi * float64(h) / 24
		wind, sun := 1/(1+math.Exp(0.7-1.5*weather)), max(0, -math.Cos(day))*(0.5+0.4*r.Float64())
		row(100-20*math.Cos(day)+5*r.NormFloat64(), inf, 0, wind, 1, sun, gas, 1, charge, -1, release, 1, shed, 1)
		row(0, 0, level, 1, float64(4+5*((h+hours-1)%hours)+3), -1, charge, -0.93, release, 1/0.93)
		row(-inf, 0, gas, 1, 2, -1)
		row(-inf, 0, level, 1, 3, -1)
		row(-inf, 0, charge, 1, release, 1, 3, -0.25)
	}
	p.Lower, p.Upper = make([]float64, len(p.Cost)), make([]float64, len(p.Cost))
	for j := range p.Upper {
		p.Upper[j] = inf
	}
	p.A = model.NewSparse(len(p.Cost), a)
	return p
}

// master is Kelley's method on a sum of convex quadratics in a box, with a
// value column for each term.
type master struct {
	*activeset.Method
	money   float64 // the size of the costs
	targets [][]float64
	cuts    []qp.Row
}

func newMaster(columns, terms int, money float64) *master {
	r, p, m := rand.New(rand.NewPCG(3, 4)), &qp.Problem{}, &master{money: money}
	for range columns {
		p.Cost, p.Lower, p.Upper = append(p.Cost, money*r.Float64()), append(p.Lower, 0), append(p.Upper, 10)
	}
	for range terms {
		p.Cost, p.Lower, p.Upper = append(p.Cost, 1/float64(terms)), append(p.Lower, -inf), append(p.Upper, inf)
		target := make([]float64, columns)
		for j := range target {
			target[j] = 6 * r.Float64()
		}
		m.targets = append(m.targets, target)
	}
	m.Method = activeset.New(p)
	return m
}

// cut adds the tangents at x.
func (m *master) cut(x []float64) {
	for k, target := range m.targets {
		row := qp.Row{Index: []int32{int32(len(target) + k)}, Value: []float64{1}, Upper: inf}
		for j, c := range target {
			slope := m.money * (x[j] - c) * float64(1+j%7)
			row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, -slope)
			row.Lower += slope*(x[j]-c)/2 - slope*x[j]
		}
		m.cuts = append(m.cuts, row)
	}
	m.SetExtraRows(m.cuts)
}
