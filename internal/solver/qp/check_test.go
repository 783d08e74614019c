package qp

import (
	"math"
	"regexp"
	"testing"

	"github.com/phedge/phedge/model"
)

var inf = math.Inf(1)

func dense(rows ...[]float64) model.Sparse {
	var entries []model.Entry
	for i, row := range rows {
		for j, v := range row {
			entries = append(entries, model.Entry{Row: i, Column: j, Value: v})
		}
	}
	return model.NewSparse(len(rows[0]), entries)
}

// optimum is min x + 3y + y² with x + y ≥ 3, 0 ≤ x ≤ 2 and y ≥ 0.
func optimum() (*Problem, *Solution) {
	return &Problem{
		Cost: []float64{1, 3}, Lower: []float64{0, 0}, Upper: []float64{2, inf},
		RowLower: []float64{3}, RowUpper: []float64{inf},
		A: dense([]float64{1, 1}), Q: dense([]float64{0, 0}, []float64{0, 2}),
	}, &Solution{Status: Optimal, Objective: 6, X: []float64{2, 1}, RowDual: []float64{5}, ReducedCost: []float64{-4, 0}}
}

// contradiction also bounds y by ½.
func contradiction() (*Problem, *Solution) {
	p, _ := optimum()
	p.Upper[1] = 0.5
	return p, &Solution{Status: Infeasible, RowDual: []float64{1}, ReducedCost: []float64{-1, -1}}
}

// descent is min −x + (x − y)² with x − y ≤ 1 and x, y ≥ 0.
func descent() (*Problem, *Solution) {
	return &Problem{
		Cost: []float64{-1, 0}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
		RowLower: []float64{-inf}, RowUpper: []float64{1},
		A: dense([]float64{1, -1}), Q: dense([]float64{2, -2}, []float64{-2, 2}),
	}, &Solution{Status: Unbounded, X: []float64{0, 0}, Ray: []float64{1, 1}}
}

// rescale multiplies the values and the objective by the given factors.
func rescale(p *Problem, s *Solution, values, objective float64) {
	scale := func(factor float64, vectors ...[]float64) {
		for _, v := range vectors {
			for k := range v {
				v[k] *= factor
			}
		}
	}
	scale(values, p.Lower, p.Upper, p.RowLower, p.RowUpper, s.X)
	scale(objective/values, p.Cost, s.RowDual, s.ReducedCost)
	scale(objective/values/values, p.Q.Value)
	s.Objective *= objective
}

func TestCheckInAnyUnits(t *testing.T) {
	for name, c := range map[string]struct {
		base  func() (*Problem, *Solution)
		spoil func(*Problem, *Solution)
		want  string
	}{
		"optimum":         {optimum, func(*Problem, *Solution) {}, ""},
		"row violated":    {optimum, func(_ *Problem, s *Solution) { s.X[1] = 0.999 }, "violated"},
		"bound violated":  {optimum, func(_ *Problem, s *Solution) { s.X[0] = 2.001 }, "violated"},
		"NaN value":       {optimum, func(_ *Problem, s *Solution) { s.X[0] = math.NaN() }, "violated"},
		"NaN price":       {optimum, func(_ *Problem, s *Solution) { s.RowDual[0] = math.NaN() }, "gradient"},
		"wrong price":     {optimum, func(_ *Problem, s *Solution) { s.RowDual[0] = 5.001 }, "gradient"},
		"absent bound":    {optimum, func(p *Problem, _ *Solution) { p.Upper[0] = inf }, "gradient"},
		"slack bound":     {optimum, func(p *Problem, _ *Solution) { p.Upper[0] = 2.001 }, "gap"},
		"wrong objective": {optimum, func(_ *Problem, s *Solution) { s.Objective = 6.001 }, "stated"},
		"short vector":    {optimum, func(_ *Problem, s *Solution) { s.RowDual = nil }, "sizes"},
		"stopped":         {optimum, func(_ *Problem, s *Solution) { s.Status = Stopped }, "stopped"},

		"contradiction":   {contradiction, func(*Problem, *Solution) {}, ""},
		"crossed bounds":  {contradiction, func(p *Problem, s *Solution) { p.Lower[0], s.RowDual = 5, nil }, ""},
		"barely feasible": {contradiction, func(p *Problem, _ *Solution) { p.Upper[1] = 1 }, "margin"},
		"open bound":      {contradiction, func(p *Problem, _ *Solution) { p.Upper[1] = inf }, "absent bound"},
		"no proof":        {contradiction, func(_ *Problem, s *Solution) { clear(s.RowDual); clear(s.ReducedCost) }, "margin"},
		"unbalanced":      {contradiction, func(_ *Problem, s *Solution) { s.ReducedCost[0] = 0 }, "reduced cost"},
		"proof by noise": {contradiction, func(p *Problem, s *Solution) {
			p.Upper[1], p.RowLower, p.RowUpper = inf, []float64{3, -inf}, []float64{inf, 3}
			p.A = dense([]float64{0, 1}, []float64{0, 1})
			s.RowDual, s.ReducedCost = []float64{1 + 1e-13, -1}, []float64{0, 0}
		}, "margin"},

		"descent":     {descent, func(*Problem, *Solution) {}, ""},
		"bad origin":  {descent, func(_ *Problem, s *Solution) { s.X[0] = 2 }, "origin"},
		"blocked ray": {descent, func(p *Problem, _ *Solution) { p.Upper[1] = 9 }, "bound"},
		"curved ray":  {descent, func(_ *Problem, s *Solution) { s.Ray[1] = 1.001 }, "curves"},
		"level ray":   {descent, func(p *Problem, _ *Solution) { p.Cost[1] = 1 }, "slope"},
		"zero ray":    {descent, func(_ *Problem, s *Solution) { clear(s.Ray) }, "slope"},
		"diverged optimum": {descent, func(p *Problem, s *Solution) {
			*s = Solution{Status: Optimal, X: []float64{1e12, 1e12}, RowDual: []float64{0}, ReducedCost: []float64{0, 0}}
			s.Objective = p.Objective(s.X)
		}, "gradient|gap"},
	} {
		for _, units := range [][2]float64{{1, 1}, {1, 1e-9}, {1, 1e9}, {1e-9, 1e-9}, {1e9, 1e9}} {
			p, s := c.base()
			c.spoil(p, s)
			rescale(p, s, units[0], units[1])
			err := Check(p, s, 1e-7)
			if (err == nil) != (c.want == "") || err != nil && !regexp.MustCompile(c.want).MatchString(err.Error()) {
				t.Errorf("%s in units %v: got %v, want %q", name, units, err, c.want)
			}
		}
	}
}

func TestCheckerAllocatesOnce(t *testing.T) {
	p, s := optimum()
	var c Checker
	if n := testing.AllocsPerRun(3, func() {
		if err := c.Check(p, s, 1e-9); err != nil {
			t.Error(err)
		}
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
