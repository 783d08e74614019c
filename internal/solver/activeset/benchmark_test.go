package activeset_test

import (
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
)

// measure runs a step that ends in a solve by m, and reports its pivots and work.
func measure(b *testing.B, m *activeset.Method, step func(k int) *qp.Solution) {
	b.Helper()
	b.ReportAllocs()
	pivots, work := 0, m.Work()
	for k := 0; b.Loop(); k++ {
		s := step(k)
		if s.Status != qp.Optimal {
			b.Fatal(s.Status)
		}
		pivots += s.Iterations
	}
	b.ReportMetric(float64(pivots)/float64(b.N), "pivots/op")
	b.ReportMetric(float64(m.Work()-work)/float64(b.N), "work/op")
}

// proximalModel returns a solved problem of 500 rows with proximal terms, and
// a step that changes their centres too little to change the active set.
func proximalModel(t testing.TB) (*activeset.Method, func(int) *qp.Solution) {
	t.Helper()
	m, ctx := activeset.New(dispatch(100)), t.Context()
	step := func(k int) *qp.Solution {
		for j, centre := range [...]float64{150, 120, 60, 200} {
			m.SetProximal(j, 500, centre+1e-4*float64(k%2))
		}
		return m.Solve(ctx)
	}
	step(0)
	step(1)
	return m, step
}

func BenchmarkProximal500Rows(b *testing.B) {
	m, step := proximalModel(b)
	b.Run("warm", func(b *testing.B) { measure(b, m, step) })
	b.Run("cold", func(b *testing.B) {
		measure(b, m, func(k int) *qp.Solution { m.Reset(); return step(k) })
	})
}

func BenchmarkScenarios(b *testing.B) {
	for _, names := range stochastic {
		b.Run(names[0], func(b *testing.B) {
			h, ctx := newHedging(b, readStochastic(b, names)), b.Context()
			h.iterate(b, 30)
			count := len(h.x)
			b.Run("proximal", func(b *testing.B) {
				measure(b, h.Method, func(k int) *qp.Solution {
					if k%count == 0 && k > 0 {
						h.average()
					}
					return h.solve(b, k%count)
				})
			})
			for at, j := range h.first {
				h.SetProximal(j, 0, 0)
				h.SetBounds(j, h.mean[at], h.mean[at])
			}
			next := func(k int) *qp.Solution { h.choose(k % count); return h.Solve(ctx) }
			for k := range count {
				next(k)
				h.Save(&h.bases[k])
			}
			b.Run("next", func(b *testing.B) { measure(b, h.Method, next) })
			b.Run("load", func(b *testing.B) {
				measure(b, h.Method, func(k int) *qp.Solution { h.Load(&h.bases[k%count]); return next(k) })
			})
		})
	}
}

func BenchmarkDispatch(b *testing.B) {
	p, capacities := dispatch(8760), []float64{200, 150, 70, 300}
	for _, c := range []struct {
		name string
		warm bool
		set  func(m *activeset.Method, j int, v float64)
	}{
		{"fixed", false, func(m *activeset.Method, j int, v float64) { m.SetBounds(j, v, v) }},
		{"fixed-warm", true, func(m *activeset.Method, j int, v float64) { m.SetBounds(j, v, v) }},
		{"proximal", false, func(m *activeset.Method, j int, v float64) { m.SetProximal(j, 2000, v) }},
		{"proximal-warm", true, func(m *activeset.Method, j int, v float64) { m.SetProximal(j, 2000, v) }},
		{"free", false, func(*activeset.Method, int, float64) {}},
	} {
		b.Run(c.name, func(b *testing.B) {
			m := activeset.New(p)
			step := func(k int) *qp.Solution {
				for j, v := range capacities {
					c.set(m, j, v*(1+0.02*float64((k+j)%2)))
				}
				if !c.warm {
					m.Reset()
				}
				return m.Solve(b.Context())
			}
			if c.warm {
				step(1)
			}
			measure(b, m, step)
		})
	}
}

func BenchmarkMaster(b *testing.B) {
	for name, weight := range map[string]float64{"linear": 0, "proximal": 1} {
		b.Run(name, func(b *testing.B) {
			m := newMaster(100, 50, 1)
			measure(b, m.Method, func(int) *qp.Solution {
				m.cuts = m.cuts[:0]
				m.Reset()
				s, pivots := &qp.Solution{X: slices.Repeat([]float64{5}, 100)}, 0
				for range 30 {
					m.cut(s.X)
					for j := range 100 {
						m.SetProximal(j, weight, 3)
					}
					s = m.Solve(b.Context())
					pivots += s.Iterations
				}
				s.Iterations = pivots
				return s
			})
		})
	}
}

func BenchmarkExtensiveForm(b *testing.B) {
	for _, names := range stochastic {
		b.Run(names[0], func(b *testing.B) {
			m := activeset.New(qp.FromModel(readStochastic(b, names).Extensive()))
			measure(b, m, func(int) *qp.Solution { m.Reset(); return m.Solve(b.Context()) })
		})
	}
}
