package activeset_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

func corpusPath(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	return filepath.Join(append([]string{root, "data"}, parts...)...)
}

func readModel(t testing.TB, parts ...string) *model.Model {
	t.Helper()
	m, err := mps.ReadFile(corpusPath(t, parts...))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestCorpus(t *testing.T) {
	for _, set := range []string{"netlib", "maros-meszaros"} {
		table, err := os.ReadFile(corpusPath(t, set, "expected.tsv"))
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
			file, expected, _ := strings.Cut(line, "\t")
			t.Run(file, func(t *testing.T) { solveFile(t, readModel(t, set, file), expected) })
		}
	}
}

func solveFile(t *testing.T, m *model.Model, expected string) {
	p := qp.FromModel(m)
	method := activeset.New(p)
	s := method.Solve(t.Context())
	t.Logf("%d rows, %d iterations, work %.1fe6", len(p.RowLower), s.Iterations, float64(method.Work())/1e6)
	if err := qp.Check(p, s, 1e-7); err != nil {
		t.Error(err)
	}
	want, err := strconv.ParseFloat(expected, 64)
	if err != nil {
		if s.Status.String() != expected {
			t.Errorf("the status is %v, want %s", s.Status, expected)
		}
		return
	}
	got := m.Constant + m.Sense.Sign()*s.Objective
	if s.Status != qp.Optimal || math.Abs(got-want) > 1e-6*max(1, math.Abs(want)) {
		t.Errorf("%v at %.10g, want %.10g", s.Status, got, want)
	}
}

// dualOf returns the dual of a linear program, as a minimisation.
func dualOf(p *qp.Problem) *qp.Problem {
	d := &qp.Problem{RowLower: p.Cost, RowUpper: p.Cost}
	var a []model.Entry
	multipliers := func(lo, up float64, entries []model.Entry) {
		for sign, bound := range [...]float64{lo, up} {
			if math.IsInf(bound, 0) || sign == 1 && lo == up {
				continue
			}
			least, most := [...]float64{0, -inf}[sign], [...]float64{inf, 0}[sign]
			if lo == up {
				least = -inf
			}
			for _, e := range entries {
				a = append(a, model.Entry{Row: e.Column, Column: len(d.Cost), Value: e.Value})
			}
			d.Cost, d.Lower, d.Upper = append(d.Cost, -bound), append(d.Lower, least), append(d.Upper, most)
		}
	}
	rows := make([][]model.Entry, len(p.RowLower))
	for j := range p.Cost {
		index, value := p.A.Column(j)
		for k, i := range index {
			rows[i] = append(rows[i], model.Entry{Column: j, Value: value[k]})
		}
		multipliers(p.Lower[j], p.Upper[j], []model.Entry{{Column: j, Value: 1}})
	}
	for i, entries := range rows {
		multipliers(p.RowLower[i], p.RowUpper[i], entries)
	}
	d.A = model.NewSparse(len(d.Cost), a)
	return d
}

func eachNetlib(t *testing.T, test func(*testing.T, *qp.Problem)) {
	t.Helper()
	files, err := filepath.Glob(corpusPath(t, "netlib", "*.mps"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no files: %v", err)
	}
	for _, file := range files {
		name := filepath.Base(file)
		t.Run(name, func(t *testing.T) { test(t, qp.FromModel(readModel(t, "netlib", name))) })
	}
}

func TestNetlibDuals(t *testing.T) {
	eachNetlib(t, func(t *testing.T, p *qp.Problem) {
		primal, dual := activeset.New(p).Solve(t.Context()), solveChecked(t, activeset.New(dualOf(p)), "dual", 1e-7)
		if dual.Objective *= -1; dual.Status == qp.Unbounded {
			dual.Status = qp.Infeasible
		}
		if !agree(primal, dual) {
			t.Errorf("the primal is %v at %v, the dual %v at %v", primal.Status, primal.Objective, dual.Status, dual.Objective)
		}
	})
}

func TestNetlibWithChanges(t *testing.T) {
	eachNetlib(t, func(t *testing.T, p *qp.Problem) {
		for seed := range *seeds / 600 {
			g, m := newGenerator(2*seed+1), activeset.New(p)
			s := m.Solve(t.Context())
			x, objective := slices.Clone(s.X), math.Abs(s.Objective)
			for step := range 5 {
				for range 20 {
					j, i := g.IntN(len(x)), g.IntN(len(p.RowLower))
					size, stretch := 1+math.Abs(x[j])+floats.Norm(x, math.Inf(1))/1e3, 1+g.number()/200
					m.SetCost(j, p.Cost[j]*(1+g.number()/10))
					m.SetProximal(j, (1+objective)/(size*size)*math.Pow(10, g.number()-2), x[j]+size*g.number()/10)
					m.SetRowBounds(i, p.RowLower[i]*stretch, p.RowUpper[i]*stretch)
				}
				solveChecked(t, m, fmt.Sprintf("seed %d, step %d", seed, step), 1e-7)
			}
		}
	})
}
