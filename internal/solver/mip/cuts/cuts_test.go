package cuts

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/miptest"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/mip/reduce"
	"github.com/phedge/phedge/internal/solver/qp"
)

// eachRow runs a separator on the rows, one at a time, in both directions.
func eachRow(separate func(*Separator) bool) func(*Separator, *activeset.Method) {
	return func(s *Separator, _ *activeset.Method) {
		for i := range int32(len(s.p.RowLower)) {
			s.base.Reset(len(s.x))
			s.addRow(i, 1)
			for _, sign := range []float64{1, -1} {
				if s.relax(sign) {
					separate(s)
				}
			}
		}
	}
}

var kinds = map[string]func(*Separator, *activeset.Method){
	"rounding":      eachRow((*Separator).roundKnapsack),
	"cover":         eachRow((*Separator).coverKnapsack),
	"aggregation":   func(s *Separator, _ *activeset.Method) { s.Rows(1e9) },
	"clique":        func(s *Separator, _ *activeset.Method) { s.Cliques(1e9) },
	"implied bound": func(s *Separator, _ *activeset.Method) { s.ImpliedBounds() },
	"flow cover": func(s *Separator, _ *activeset.Method) {
		for i := range int32(len(s.p.RowLower)) {
			s.flowCovers(i)
		}
	},
	"Gomory": func(s *Separator, method *activeset.Method) {
		for j := range int(s.n) {
			s.Gomory(method.TableauRow(j, nil, nil))
		}
	},
}

// Each kind runs for several rounds, so that cuts are also derived from cuts. None may
// be violated at any integer point, whatever its continuous part.
func TestNoCutRemovesAnIntegerPoint(t *testing.T) {
	shapes := []miptest.Shape{{Points: 1024}, {Points: 32, Continuous: 6}, {Points: 32, Continuous: 6, Open: true}}
	for name, separate := range kinds {
		t.Run(name, func(t *testing.T) {
			made := 0
			for seed := range miptest.Seeds(900) {
				for _, c := range cutRounds(miptest.Draw(seed, shapes[seed%3]), separate) {
					made++
					p := miptest.Draw(seed, shapes[seed%3])
					clear(p.Cost)
					for k, j := range c.Index {
						p.Cost[j] = -c.Value[k]
					}
					if least, x := miptest.Optimum(p); -least > c.Limit+1e-7*(1+math.Abs(c.Limit)) {
						t.Fatalf("seed %d: %+v removes %v", seed, *c, x)
					}
				}
			}
			if t.Logf("%d cuts", made); made < 10 {
				t.Errorf("only %d cuts were made", made)
			}
		})
	}
}

func cutRounds(p *program.Program, separate func(*Separator, *activeset.Method)) []*Cut {
	var pool Pool
	// Implications hold for every point, so they can be used on the program as drawn.
	r := reduce.Presolve(context.Background(), p, reduce.Options{Open: true, Probing: 1e7})
	if r.Infeasible {
		return nil
	}
	implications := slices.Clone(r.Implications)
	for k := range implications {
		m := &implications[k]
		m.If, m.Then.Column = domain.Is(r.Columns[m.If.Column()], m.If.One()), r.Columns[m.Then.Column]
	}
	s, method := NewSeparator(p, implications, &pool), activeset.New(p.Relaxation())
	var used []*Cut
	var rows []qp.Row
	for range 3 {
		answer := method.Solve(context.Background())
		if answer.Status != qp.Optimal {
			break
		}
		s.Begin(answer.X, p.Lower, p.Upper, used)
		separate(s, method)
		for _, c := range pool.Select(answer.X, p.Lower, p.Upper, 10, 1000) {
			c.InUse, used = true, append(used, c)
			rows = append(rows, qp.Row{Index: c.Index, Value: c.Value, Lower: math.Inf(-1), Upper: c.Limit})
		}
		method.SetExtraRows(rows)
	}
	return pool.cuts
}

func TestPoolDropsRepeatsParallelsAndOldCuts(t *testing.T) {
	var pool Pool
	both, lower, upper := []int32{0, 1}, []float64{0, 0}, []float64{9, 9}
	deep := pool.Add(both, []float64{1, 1}, 1)
	if pool.Add(both, []float64{1, 1}, 2) != deep {
		t.Error("a weaker copy was added")
	}
	pool.Add(both, []float64{1, 1.01}, 3)
	across := pool.Add(both, []float64{1, -1}, 0)
	across.Lazy = true
	if got := pool.Select([]float64{3, 2}, lower, upper, 10, 100); !slices.Equal(got, []*Cut{deep, across}) {
		t.Errorf("selected %v", got)
	}
	for range maxAge + 1 {
		pool.Select(lower, lower, upper, 10, 100)
	}
	if !slices.Equal(pool.cuts, []*Cut{across}) || pool.Entries() != 2 {
		t.Errorf("kept %v", pool.cuts)
	}
}
