package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// matrix is symmetric, with each off-diagonal pair listed in one column.
type matrix struct {
	Pattern
	diagonal, values []float64
}

// dominant returns a diagonally dominant matrix with diagonal entries of both signs.
func dominant(rng *rand.Rand, columns [][]int32) matrix {
	m := matrix{Pattern: Pattern{Start: []int{0}}, diagonal: make([]float64, len(columns))}
	for j, rows := range columns {
		for _, i := range rows {
			v := rng.NormFloat64()
			m.Index, m.values = append(m.Index, i), append(m.values, v)
			m.diagonal[i] += math.Abs(v)
			m.diagonal[j] += math.Abs(v)
		}
		m.Start = append(m.Start, len(m.Index))
	}
	for j := range m.diagonal {
		m.diagonal[j] = math.Copysign(m.diagonal[j]+1, rng.NormFloat64())
	}
	return m
}

func randomGraph(rng *rand.Rand, n int, density float64, hubs int) [][]int32 {
	columns := make([][]int32, n)
	for j := range n {
		for i := range j {
			if rng.Float64() < density || i < hubs && rng.Float64() < 0.8 {
				columns[j] = append(columns[j], int32(i))
			}
		}
	}
	return columns
}

func grid(side int) [][]int32 {
	columns := make([][]int32, side*side)
	for v := range columns {
		if v%side > 0 {
			columns[v] = append(columns[v], int32(v-1))
		}
		if v >= side {
			columns[v] = append(columns[v], int32(v-side))
		}
	}
	return columns
}

// scenarioTree joins each node of a full tree to its parent, as chains of size unknowns.
func scenarioTree(depth, children, size int) [][]int32 {
	var columns [][]int32
	var grow func(parent, level int)
	grow = func(parent, level int) {
		first := len(columns)
		for k := range size {
			var rows []int32
			if k > 0 {
				rows = append(rows, int32(first+k-1))
			}
			if level > 0 {
				rows = append(rows, int32(parent+k))
			}
			columns = append(columns, rows)
		}
		for c := 0; c < children && level < depth; c++ {
			grow(first, level+1)
		}
	}
	grow(0, 0)
	return columns
}

func (m matrix) factor(t testing.TB, hints Hints) (*Factors, Repairs) {
	t.Helper()
	f, _, err := Analyse(t.Context(), m.Pattern, hints)
	if err != nil {
		t.Fatal(err)
	}
	repairs, err := f.Factor(t.Context(), m.diagonal, m.values)
	if err != nil {
		t.Fatal(err)
	}
	return f, repairs
}

func (m matrix) times(x []float64) []float64 {
	y := make([]float64, len(x))
	for j := range x {
		y[j] += m.diagonal[j] * x[j]
		for k := m.Start[j]; k < m.Start[j+1]; k++ {
			y[m.Index[k]] += m.values[k] * x[j]
			y[j] += m.values[k] * x[m.Index[k]]
		}
	}
	return y
}

func (m matrix) checkSolve(t *testing.T, f *Factors) {
	t.Helper()
	x := make([]float64, m.size())
	for j := range x {
		x[j] = math.Sin(float64(j + 1))
	}
	b := m.times(x)
	f.Solve(x, b)
	for j, v := range m.times(x) {
		if !(math.Abs(v-b[j]) <= 1e-9) {
			t.Fatalf("equation %d of %d is %g, want %g", j, len(x), v, b[j])
		}
	}
}

func TestSolvesRandomSystems(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		n := trial * rng.IntN(4) / 3
		m := dominant(rng, randomGraph(rng, n, math.Pow(rng.Float64(), 6), rng.IntN(3)))
		var first []int32
		for _, v := range rng.Perm(n)[:n*rng.IntN(3)/2] {
			first = append(first, int32(v))
		}
		f, repairs := m.factor(t, Hints{Safe: first, Border: first[:len(first)/3]})
		if repairs.Count > 0 {
			t.Fatalf("trial %d: %+v", trial, repairs)
		}
		m.checkSolve(t, f)
	}
}

func TestColumnCountsMatchNaiveElimination(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 60 {
		g := dominant(rng, randomGraph(rng, n, 0.08, 0)).mirrored()
		o, _, err := chooseOrder(t.Context(), g, Hints{})
		if err != nil {
			t.Fatal(err)
		}
		tr := newTree(g, o.order)
		place, pattern := inverse(tr.order), make([][]int32, n)
		for j, v := range tr.order {
			for _, u := range g.column(v) {
				if place[u] > int32(j) {
					pattern[j] = append(pattern[j], place[u])
				}
			}
			slices.Sort(pattern[j])
			rows := slices.Compact(pattern[j])
			if len(rows) != int(tr.count[j]) {
				t.Fatalf("size %d: column %d has %d entries, counted %d", n, j, len(rows), tr.count[j])
			}
			if len(rows) > 0 {
				pattern[rows[0]] = append(pattern[rows[0]], rows[1:]...)
			}
		}
	}
}

func TestFillStaysSmall(t *testing.T) {
	for name, c := range map[string]struct {
		columns   [][]int32
		perColumn int
	}{
		"arrow":       {scenarioTree(1, 5000, 1), 1},
		"two stages":  {scenarioTree(1, 1000, 10), 12},
		"wide stages": {scenarioTree(2, 120, 4), 7},
		"deep tree":   {scenarioTree(10, 2, 5), 10},
		"grid":        {grid(100), 30}, // A band would have 100.
	} {
		m := dominant(rand.New(rand.NewPCG(5, 6)), c.columns)
		f, _ := m.factor(t, Hints{})
		m.checkSolve(t, f)
		if f.Entries() > (c.perColumn+1)*m.size() {
			t.Errorf("%s: %d entries in %d columns", name, f.Entries(), m.size())
		}
		if _, work, _ := Analyse(t.Context(), m.Pattern, Hints{}); work > 5000*int64(m.size()) {
			t.Errorf("%s: the analysis took %d units of work for %d columns", name, work, m.size())
		}
	}
}

func TestRepairsDependentRows(t *testing.T) {
	// Both rows of [I Aᵀ; A 0] are x₀ + x₁.
	m := matrix{Pattern{[]int{0, 2, 4, 4, 4}, []int32{2, 3, 2, 3}}, []float64{1, 1, -1e-30, -1e-30}, []float64{1, 1, 1, 1}}
	f, repairs := m.factor(t, Hints{Safe: []int32{0, 1}})
	if repairs.Count != 1 || repairs.First < 2 {
		t.Errorf("repairs = %+v, want one of a row", repairs)
	}
	m.checkSolve(t, f)
}

func TestWorkersDoNotChangeTheSolution(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for name, columns := range map[string][][]int32{
		"grid": grid(120), "tree": scenarioTree(2, 30, 20), "hubs": randomGraph(rng, 1500, 0.001, 150),
	} {
		m := dominant(rng, columns)
		f, _ := m.factor(t, Hints{})
		if f.branches < 3 {
			t.Errorf("%s: only %d branches", name, f.branches)
		}
		m.checkSolve(t, f)
		want, got := make([]float64, m.size()), make([]float64, m.size())
		f.Solve(want, m.diagonal)
		for f.Workers = 2; f.Workers < 6; f.Workers += 3 {
			clear(f.values)
			if _, err := f.Factor(t.Context(), m.diagonal, m.values); err != nil {
				t.Fatal(err)
			}
			if f.Solve(got, m.diagonal); !slices.Equal(got, want) {
				t.Errorf("%s: %d workers find another solution", name, f.Workers)
			}
		}
	}
}

func TestRepeatedEntriesAddUp(t *testing.T) {
	m := dominant(rand.New(rand.NewPCG(1, 1)), [][]int32{{1, 2, 1}, {0, 2}, {1, 1}})
	f, _ := m.factor(t, Hints{})
	m.checkSolve(t, f)
}

func TestStopsWithTheContext(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	m := dominant(rng, randomGraph(rng, 400, 1, 0))
	f, _ := m.factor(t, Hints{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Analyse(ctx, m.Pattern, Hints{}); !errors.Is(err, context.Canceled) {
		t.Errorf("Analyse: %v", err)
	}
	if _, err := f.Factor(ctx, m.diagonal, m.values); !errors.Is(err, context.Canceled) {
		t.Errorf("Factor: %v", err)
	}
}

func BenchmarkPhases(b *testing.B) {
	rng := rand.New(rand.NewPCG(11, 12))
	for name, columns := range map[string][][]int32{
		"grid": grid(300), "tree": scenarioTree(1, 10000, 20), "dense": randomGraph(rng, 1000, 1, 0),
	} {
		m := dominant(rng, columns)
		f, _ := m.factor(b, Hints{})
		x := make([]float64, m.size())
		phase := func(phase string, work int64, run func() error) {
			b.Run(name+"/"+phase, func(b *testing.B) {
				for b.Loop() {
					if err := run(); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(work), "work/op")
			})
		}
		_, work, _ := Analyse(b.Context(), m.Pattern, Hints{})
		phase("analyse", work, func() error { _, _, err := Analyse(b.Context(), m.Pattern, Hints{}); return err })
		phase("factor", f.FactorWork(), func() error { _, err := f.Factor(b.Context(), m.diagonal, m.values); return err })
		phase("solve", f.SolveWork(), func() error { f.Solve(x, m.diagonal); return nil })
	}
}
