package mip

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip/miptest"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

var (
	background = context.Background()
	shapes     = []miptest.Shape{
		{Points: 4096}, {Points: 128, Continuous: 6}, {Points: 64, Continuous: 6, Open: true},
		{Points: 1024, Curved: true}, {Points: 32, Continuous: 4, Open: true, Curved: true},
	}
)

func solverOf(p *program.Program) *Solver { return New(p.Relaxation(), p.Integer) }

// inFull skips the direct search, which would settle a small program before presolve
// and cuts had their turn.
func inFull(s Settings) Settings {
	s.Relaxed = []float64{}
	return s
}

// agrees checks a complete search against the enumerated optimum.
func agrees(t *testing.T, seed uint64, p *program.Program, got *Result, want float64) {
	t.Helper()
	status := qp.Optimal
	if math.IsInf(want, 1) {
		status = qp.Infeasible
	} else if math.IsInf(want, -1) {
		status = qp.Unbounded
	}
	switch {
	case got.Status != status || !miptest.Near(got.Bound, want):
		t.Fatalf("seed %d: %v at %g with the bound %g, want %v at %g", seed, got.Status, got.Objective, got.Bound, status, want)
	case status != qp.Infeasible && !miptest.Feasible(p, got.X):
		t.Fatalf("seed %d: %v is infeasible", seed, got.X)
	case status == qp.Optimal && !(miptest.Near(got.Objective, want) && miptest.Near(p.Objective(got.X), want)):
		t.Fatalf("seed %d: objective %g at a point that costs %g, want %g", seed, got.Objective, p.Objective(got.X), want)
	case status == qp.Unbounded:
		if err := new(qp.Checker).CheckRay(p.Relaxation(), got.Ray, 1e-7); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestAgainstEnumeration(t *testing.T) {
	seen := map[qp.Status]int{}
	for seed := range miptest.Seeds(3000) {
		p := miptest.Draw(seed, shapes[seed%5])
		want, _ := miptest.Optimum(p)
		for _, settings := range []Settings{{}, inFull(Settings{})} {
			got := solverOf(p).Search(background, settings)
			agrees(t, seed, p, got, want)
			seen[got.Status]++
		}
	}
	if min(seen[qp.Optimal], seen[qp.Infeasible], seen[qp.Unbounded]) < 100 {
		t.Errorf("the programs are not varied: %v", seen)
	}
}

func TestMaximaOfModels(t *testing.T) {
	for seed := range miptest.Seeds(300) {
		p := miptest.Draw(seed, shapes[seed%2])
		m := &model.Model{Sense: model.Maximize, Matrix: p.Relaxation().A}
		for j, c := range p.Cost {
			m.Variables = append(m.Variables, model.Variable{Lower: p.Lower[j], Upper: p.Upper[j], Cost: c, Integer: p.Integer[j]})
		}
		for i, lower := range p.RowLower {
			switch upper := p.RowUpper[i]; {
			case lower == upper:
				m.Rows = append(m.Rows, model.Row{Relation: model.Equal, RHS: lower})
			case math.IsInf(lower, -1):
				m.Rows = append(m.Rows, model.Row{Relation: model.AtMost, RHS: upper})
			case math.IsInf(upper, 1):
				m.Rows = append(m.Rows, model.Row{Relation: model.AtLeast, RHS: lower})
			default:
				m.Rows = append(m.Rows, model.Row{Relation: model.AtLeast, RHS: lower, Range: upper - lower})
			}
		}
		got := New(qp.FromModel(m), Integers(m)).Search(background, inFull(Settings{}))
		for j := range p.Cost {
			p.Cost[j] = -p.Cost[j]
		}
		if least, _ := miptest.Optimum(p); !miptest.Near(got.Objective, least) || got.X != nil && !miptest.Near(m.Objective(got.X), -least) {
			t.Fatalf("seed %d: %g, want %g", seed, -got.Objective, -least)
		}
	}
}

// One solver follows changes of every kind, as a scenario's does.
func TestChangesBetweenSolves(t *testing.T) {
	for seed := range miptest.Seeds(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		own := miptest.Draw(seed, shapes[seed%2])
		s, n := solverOf(own), len(own.Cost)
		weight, centre := make([]float64, n), make([]float64, n)
		var extra []qp.Row
		for range 6 {
			j := random.IntN(n)
			switch i := random.IntN(len(own.RowLower) + 1); random.IntN(6) {
			case 0:
				own.Cost[j] = float64(random.IntN(41) - 20)
				s.SetCost(j, own.Cost[j])
			case 1:
				own.Upper[j] = own.Lower[j] + float64(random.IntN(3))
				s.SetBounds(j, own.Lower[j], own.Upper[j])
			case 2:
				if by := float64(random.IntN(5) - 2); i < len(own.RowLower) {
					own.RowLower[i], own.RowUpper[i] = own.RowLower[i]+by, own.RowUpper[i]+by
					s.SetRowBounds(i, own.RowLower[i], own.RowUpper[i])
				}
			case 3:
				if k := int(own.Columns.Start[j]); k < len(own.Columns.Value) {
					own.Columns.Value[k] = 0.5 + float64(random.IntN(6))
					own.Rows.Transpose(&own.Columns, len(own.RowLower))
					s.SetCoefficient(k, own.Columns.Value[k])
				}
			case 4:
				weight[j], centre[j] = float64(random.IntN(3)*10), 2*random.Float64()
				s.SetProximal(j, weight[j], centre[j])
			default:
				extra = append(extra[:random.IntN(len(extra)+1)], qp.Row{Index: []int32{int32(j)}, Value: []float64{2}, Lower: -9, Upper: 3})
				s.SetExtraRows(extra)
			}
			p := own.Clone()
			for _, row := range extra {
				p.AddRow(row.Index, row.Value, row.Lower, row.Upper)
			}
			p.Index()
			p.Q.Start = []int32{0}
			for j, w := range weight {
				p.Cost[j], p.Constant = p.Cost[j]-w*centre[j], p.Constant+w*centre[j]*centre[j]/2
				p.Q.Start, p.Q.Index, p.Q.Value = append(p.Q.Start, int32(j+1)), append(p.Q.Index, int32(j)), append(p.Q.Value, w)
			}
			settings := Settings{}
			if random.IntN(3) == 0 {
				settings, s = inFull(settings), s.Copy()
			}
			want, _ := miptest.Optimum(p)
			agrees(t, seed, p, s.Search(background, settings), want)
		}
	}
}

// Half the rows are withheld, and revealed by a callback when a point violates them.
func TestLazyRows(t *testing.T) {
	revealed := 0
	for seed := range miptest.Seeds(1500) {
		p := miptest.Draw(seed, shapes[seed%2])
		stated := p.WithoutRows()
		var hidden []qp.Row
		for i := range int32(len(p.RowLower)) {
			if index, value := p.Rows.Line(i); i%2 == 0 {
				hidden = append(hidden, qp.Row{Index: index, Value: value, Lower: p.RowLower[i], Upper: p.RowUpper[i]})
			} else {
				stated.AddRow(index, value, p.RowLower[i], p.RowUpper[i])
			}
		}
		stated.Index()
		want, best := miptest.Optimum(p)
		callback := func(_ context.Context, point Point) (reply Reply) {
			if point.Progress.Bound > want+1e-5 {
				t.Fatalf("seed %d: the bound %g is above %g", seed, point.Progress.Bound, want)
			}
			at := slices.IndexFunc(hidden, func(r qp.Row) bool { return !program.Holds(r.Index, r.Value, r.Lower, r.Upper, point.X) })
			if at >= 0 && (point.Integral || seed%3 == 0) {
				reply.Rows, revealed = hidden[at:at+1], revealed+1
			}
			if seed%7 == 0 && best != nil {
				reply.Solutions = [][]float64{best}
			}
			return reply
		}
		agrees(t, seed, p, solverOf(stated).Search(background, Settings{Callback: callback}), want)
	}
	if revealed < 1000 {
		t.Errorf("only %d rows were revealed", revealed)
	}
}

// Wherever a search stops, its bound and incumbent lie on their sides of the optimum.
func TestEarlyEndsAreTrue(t *testing.T) {
	limits := map[Limit]int{}
	for seed := range miptest.Seeds(2000) {
		random := rand.New(rand.NewPCG(seed, 2))
		p := miptest.Draw(seed, shapes[seed%2])
		want, _ := miptest.Optimum(p)
		if math.IsInf(want, 0) {
			continue
		}
		settings := [...]Settings{
			{Work: 1 + random.Int64N(60_000)}, {Nodes: 1 + random.Int64N(3)}, {RelativeGap: 0.3}, {AbsoluteGap: 7},
			{HasCutoff: true, Cutoff: want + 6*random.Float64() - 3},
		}[random.IntN(5)]
		settings.Observer = func(at Progress) {
			if at.Bound > want+1e-5 || at.Incumbent < want-1e-5 {
				t.Fatalf("seed %d: %+v excludes %g", seed, at, want)
			}
		}
		if random.IntN(2) == 0 {
			settings = inFull(settings)
		}
		got := solverOf(p).Search(background, settings)
		limits[got.Limit]++
		allowed := max(settings.AbsoluteGap, settings.RelativeGap*math.Abs(got.Objective)) + 1e-5
		switch below := !settings.HasCutoff || want < settings.Cutoff; {
		case got.Bound > want+1e-5 || got.Objective < want-1e-5 || got.X != nil && !miptest.Feasible(p, got.X):
			t.Fatalf("seed %d: %+v excludes %g", seed, got, want)
		case got.Status == qp.Optimal && got.Objective-got.Bound > allowed, got.Status != qp.Optimal && got.Limit == NoLimit:
			t.Fatalf("seed %d: %+v under %+v", seed, got, settings)
		case below == (got.Limit == CutOff):
			t.Fatalf("seed %d: %+v, with the optimum %g and the cutoff %g", seed, got, want, settings.Cutoff)
		}
	}
	if min(limits[WorkLimit], limits[NodeLimit], limits[CutOff]) < 10 {
		t.Errorf("the limits reached were %v", limits)
	}
}

// Programs too large to enumerate bring in restarts, neighbourhoods and cuts in the tree.
// Plain branch-and-bound, which has none of these and no presolve, must agree.
func TestAgainstPlainBranchAndBound(t *testing.T) {
	branched := 0
	for seed := range miptest.Seeds(1000) {
		p := miptest.Draw(seed, miptest.Shape{Points: 1e22, Continuous: int(seed%3) * 20})
		plain := solverOf(p)
		plain.memory.fullWork = solver.Unlimited
		want := plain.Search(background, Settings{})
		if want.Nodes > 10 {
			branched++
		}
		agrees(t, seed, p, solverOf(p).Search(background, inFull(Settings{})), want.Objective)
	}
	if branched < 30 {
		t.Errorf("only %d programs needed branching", branched)
	}
}

// beside returns one program with the rows and columns of several.
func beside(parts []*program.Program) *program.Program {
	p := &program.Program{Rows: lu.Matrix{Start: []int32{0}}}
	for _, part := range parts {
		for i := range part.RowLower {
			index, value := part.Rows.Line(int32(i))
			index = slices.Clone(index)
			for k := range index {
				index[k] += int32(len(p.Cost))
			}
			p.AddRow(index, value, part.RowLower[i], part.RowUpper[i])
		}
		p.Cost, p.Integer = append(p.Cost, part.Cost...), append(p.Integer, part.Integer...)
		p.Lower, p.Upper = append(p.Lower, part.Lower...), append(p.Upper, part.Upper...)
	}
	p.Index()
	return p
}

func TestComponentsAddUp(t *testing.T) {
	for seed := range miptest.Seeds(150) {
		var parts []*program.Program
		want, infeasible := 0.0, false
		for k := range 2 + seed%3 {
			part := miptest.Draw(5*seed+k, miptest.Shape{Points: 1e12, Continuous: 8, Open: seed%4 == 0})
			own := solverOf(part).Search(background, Settings{})
			parts, want, infeasible = append(parts, part), want+own.Bound, infeasible || own.Status == qp.Infeasible
		}
		if infeasible {
			want = math.Inf(1)
		}
		p := beside(parts)
		agrees(t, seed, p, solverOf(p).Search(background, inFull(Settings{})), want)
	}
}

// knapsacks draws a program with three rows, which takes some hundred nodes.
func knapsacks(seed uint64) *program.Program {
	const items = 24
	random, p := rand.New(rand.NewPCG(seed, 5)), &program.Program{Rows: lu.Matrix{Start: []int32{0}}}
	var index []int32
	for j := range int32(items) {
		index, p.Cost, p.Integer = append(index, j), append(p.Cost, -100*random.Float64()), append(p.Integer, true)
		p.Lower, p.Upper = append(p.Lower, 0), append(p.Upper, 1)
	}
	for range 3 {
		weights := make([]float64, items)
		for j := range weights {
			weights[j] = float64(1 + random.IntN(1000))
			p.Cost[j] -= weights[j] / 3
		}
		p.AddRow(index, weights, math.Inf(-1), 250*items)
	}
	p.Index()
	return p
}

// One tree for these would never end.
func TestHardComponentsShareTheGap(t *testing.T) {
	var parts []*program.Program
	want := 0.0
	for seed := range uint64(5) {
		parts = append(parts, knapsacks(seed))
		want += solverOf(parts[seed]).Search(background, Settings{}).Objective
	}
	p := beside(parts)
	for _, s := range []Settings{{Work: 1e10}, {Work: 1e10, RelativeGap: 1e-3}, {Work: 2e7}, {Nodes: 100}} {
		s.Observer = func(at Progress) {
			if at.Bound > want+1e-6 || at.Incumbent < want-1e-6 {
				t.Fatalf("the bounds %v and %v miss %v", at.Bound, at.Incumbent, want)
			}
		}
		got := solverOf(p).Search(background, inFull(s))
		s.Observer(Progress{Bound: got.Bound, Incumbent: got.Objective})
		if (got.Status == qp.Optimal) != (s.Work == 1e10) || got.Status == qp.Failed {
			t.Errorf("%+v: %v after %d nodes", s, got.Status, got.Nodes)
		}
	}
}
