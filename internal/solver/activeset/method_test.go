package activeset_test

import (
	"context"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

func TestDegenerateShapes(t *testing.T) {
	one := func(cost, lo, up float64) *qp.Problem {
		return &qp.Problem{Cost: []float64{cost}, Lower: []float64{lo}, Upper: []float64{up}}
	}
	withRow := func(p *qp.Problem, a, lo, up float64) *qp.Problem {
		p.RowLower, p.RowUpper, p.A = []float64{lo}, []float64{up}, model.NewSparse(1, []model.Entry{{Value: a}})
		return p
	}
	for name, c := range map[string]struct {
		p         *qp.Problem
		status    qp.Status
		objective float64
	}{
		"nothing":            {&qp.Problem{}, qp.Optimal, 0},
		"no columns":         {&qp.Problem{RowLower: []float64{1}, RowUpper: []float64{2}}, qp.Infeasible, 0},
		"no rows":            {one(-2, 1, 3), qp.Optimal, -6},
		"no cost":            {one(0, -inf, inf), qp.Optimal, 0},
		"no bound":           {one(1, -inf, 3), qp.Unbounded, 0},
		"huge bound":         {one(1, -1e12, 3), qp.Optimal, -1e12},
		"crossed bounds":     {one(1, 2, 1), qp.Infeasible, 0},
		"explicit zero":      {withRow(one(1, 0, 1), 0, 1, 2), qp.Infeasible, 0},
		"free row":           {withRow(one(1, 4, inf), 1, -inf, inf), qp.Optimal, 4},
		"barely infeasible":  {withRow(one(1, 0, 100), 1, 100+1e-7, inf), qp.Infeasible, 0},
		"barely feasible":    {withRow(one(1, 0, 0.1), 3, 0.1*3, inf), qp.Optimal, 0.1},
		"cost is not number": {withRow(one(math.NaN(), 0, 1), 1, 0.5, 2), qp.Failed, 0},
		"bound is no number": {withRow(one(1, 0, 1), 1, math.NaN(), 2), qp.Failed, 0},
	} {
		s := activeset.New(c.p).Solve(t.Context())
		if !agree(s, &qp.Solution{Status: c.status, Objective: c.objective}) {
			t.Errorf("%s: %v at %v, want %v at %v", name, s.Status, s.Objective, c.status, c.objective)
		}
		if err := qp.Check(c.p, s, 1e-9); err != nil && c.status != qp.Failed {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// Each of many independent choices matters, however small its weight.
func TestCostsOfVeryDifferentSizes(t *testing.T) {
	p := &qp.Problem{}
	var a []model.Entry
	for i := range 100 {
		weight := math.Pow(10, -float64(i)/10)
		p.Cost, p.Lower, p.Upper = append(p.Cost, 1.01*weight, weight), append(p.Lower, 0, 0), append(p.Upper, inf, inf)
		p.RowLower, p.RowUpper = append(p.RowLower, 1), append(p.RowUpper, inf)
		a = append(a, model.Entry{Row: i, Column: 2 * i, Value: 1}, model.Entry{Row: i, Column: 2*i + 1, Value: 1})
	}
	p.A = model.NewSparse(len(p.Cost), a)
	for j, x := range activeset.New(p).Solve(t.Context()).X {
		if x != float64(j%2) {
			t.Errorf("x[%d] = %v, want %d", j, x, j%2)
		}
	}
}

func TestWarmSolvesDoNotAllocate(t *testing.T) {
	m, step := proximalModel(t)
	var saved qp.Basis
	m.Save(&saved)
	k := 0
	for name, prepare := range map[string]func(){
		"kept":   func() {},
		"loaded": func() { m.Reset(); m.Load(&saved) },
	} {
		if n := testing.AllocsPerRun(10, func() { k++; prepare(); step(k); m.Save(&saved) }); n != 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

// With its capacities open, the long dispatch problem is steered; the answers
// must be proved all the same, also when no capacity at all is infeasible.
func TestLinkingColumns(t *testing.T) {
	for _, shedding := range []float64{inf, 0} {
		p := dispatch(600)
		for j := 8; j < len(p.Cost); j += 5 {
			p.Upper[j] = shedding
		}
		m := activeset.New(p)
		solveChecked(t, m, "free", 1e-9)
		for step := range 3 {
			for j := range 4 {
				m.SetProximal(j, 300, 100+50*float64((j+step)%3))
			}
			if s := solveChecked(t, m, "proximal", 1e-9); s.Status != qp.Optimal {
				t.Errorf("the proximal problem is %v", s.Status)
			}
		}
		for j := range 4 {
			m.SetBounds(j, 0, 10)
		}
		if s := solveChecked(t, m, "small", 1e-9); (s.Status == qp.Infeasible) != (shedding == 0) {
			t.Errorf("with shedding up to %v, a small system is %v", shedding, s.Status)
		}
	}
}

func TestMasterInAnyUnits(t *testing.T) {
	for _, weight := range []float64{0, 1} {
		want := 0.0
		for _, money := range []float64{1, 1e-6, 1e6} {
			m := newMaster(20, 5, money)
			x := make([]float64, 20)
			var s *qp.Solution
			for round := range 25 {
				for j := range x {
					x[j] = 3 + 2*math.Sin(float64(round*(j+1)))
					m.SetProximal(j, weight*money, 3)
				}
				m.cut(x)
				s = solveChecked(t, m.Method, fmt.Sprintf("weight %v, money %v, round %d", weight, money, round), 1e-9)
			}
			if money == 1 {
				want = s.Objective
			}
			if got := s.Objective / money; math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Errorf("weight %v, money %v: %v, want %v", weight, money, got, want)
			}
		}
	}
}

func TestClonesAreIndependent(t *testing.T) {
	p := dispatch(24)
	m := activeset.New(p)
	want := *m.Solve(t.Context())
	var group sync.WaitGroup
	for k := range 4 {
		group.Go(func() {
			c := m.Clone()
			c.SetCoefficient(k, 0)
			c.SetCost(k, 1)
			c.SetExtraRows([]qp.Row{{Index: []int32{2}, Value: []float64{1}, Lower: 500, Upper: inf}})
			solveChecked(t, c, "clone", 1e-9)
		})
	}
	group.Wait()
	m.Reset()
	if got := m.Solve(t.Context()); !agree(got, &want) {
		t.Errorf("the original went from %v to %v", want.Objective, got.Objective)
	}
}

func TestStoppedSolveResumes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := activeset.New(dispatch(200))
	if s := m.Solve(ctx); s.Status != qp.Stopped {
		t.Fatalf("the status is %v", s.Status)
	}
	solveChecked(t, m, "resumed", 1e-9)
}
