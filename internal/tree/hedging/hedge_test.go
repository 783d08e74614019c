package hedging

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// iterate takes steps as a solve does, calls visit after each, and returns the last iterate.
func iterate(ctx context.Context, p *scenario.Problem, o Options, s splitting.Settings, visit func(*Hedge)) (*Hedge, []float64) {
	workers := parallel.NewWorkers(1, nil)
	h := must(New(must(staged.New(p, workers, nil)), workers, o))
	must(h.Survey(ctx))
	must(0, h.ChoosePenalty(math.Inf(1)))
	z := must(h.Start())
	result := must(splitting.Iterate(ctx, splitting.FixedPoint{
		Step: func(next, z []float64) error { return h.Step(ctx, next, z) }, Weights: h.Metric(),
		Review: func(p splitting.Progress, _, next []float64) (v splitting.Verdict, err error) {
			if visit(h); !p.Rejected {
				v.Restart, err = h.Adapt(p.Iteration, p.Residual, next)
			}
			return v, err
		},
	}, z, s))
	return h, result.Point
}

// prices returns w, in the form's units.
func (h *Hedge) prices() []float64 {
	w := slices.Clone(h.price)
	for k, slot := range h.slots {
		w[k] *= h.rho.Data[slot]
	}
	return w
}

// subspace is an independent statement of which entries must agree.
func (h *Hedge) subspace() *scenario.Subspace {
	var widths []int
	for _, columns := range h.hedged {
		widths = append(widths, len(columns))
	}
	return must(scenario.NewSubspace(h.form.Tree, widths))
}

func TestPricesAverageToZeroAtEachNodeAndStep(t *testing.T) {
	for seed := range uint64(30) {
		p := must(randomtree.New(seed, randomtree.Traits{Quadratic: seed%2 == 0}))
		iterate(t.Context(), p, Options{Scheme: Scheme(seed % 3)}, splitting.Settings{MaxIterations: 40}, func(h *Hedge) {
			w := h.prices()
			mean, size := make([]float64, len(w)), 1.0
			h.subspace().Project(mean, w)
			for _, v := range w {
				size = max(size, math.Abs(v))
			}
			if slices.ContainsFunc(mean, func(v float64) bool { return !(math.Abs(v) <= 1e-10*size) }) {
				t.Fatalf("seed %d: prices %v average to %v", seed, w, mean)
			}
		})
	}
}

// With a fixed penalty and no acceleration, x̄ is the mean of the last answers
// and w the sum of ρ(x − x̄) over the steps.
func TestTextbookRecursion(t *testing.T) {
	for seed := range uint64(10) {
		var mean, sum []float64
		p := must(randomtree.New(seed, randomtree.Traits{}))
		iterate(t.Context(), p, Options{Penalty: 2, Fixed: true}, splitting.Settings{MaxIterations: 8, Acceleration: splitting.NoAcceleration}, func(h *Hedge) {
			near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(a)) }
			if mean == nil {
				mean, sum = make([]float64, len(h.x)), make([]float64, len(h.x))
			} else if !slices.EqualFunc(h.target, mean, near) {
				t.Fatalf("seed %d: targets %v, want %v", seed, h.target, mean)
			}
			h.subspace().Project(mean, h.x)
			w := h.prices()
			for k, x := range h.x {
				unit := h.form.ColumnScale[h.columns[k%len(h.columns)]]
				sum[k] += 2 * unit * (x - mean[k])
				w[k] *= h.form.CostScale / unit
			}
			if !slices.EqualFunc(w, sum, near) {
				t.Fatalf("seed %d: prices %v, want %v", seed, w, sum)
			}
		})
	}
}

// BenchmarkLateProximalSolve times steps 41 to 60 of progressive hedging on one worker.
func BenchmarkLateProximalSolve(b *testing.B) {
	folder := os.Getenv("PHEDGE_CORPUS")
	if folder == "" {
		b.Skip("PHEDGE_CORPUS is not set")
	}
	const first, last = 40, 60
	for _, in := range must(corpus.List(filepath.Join(folder, "data", "smps"), "small")) {
		if in.Name != "stormG2.125" && in.Name != "20term-50" {
			continue
		}
		b.Run(in.Name, func(b *testing.B) {
			p := must(in.Problem())
			b.ResetTimer()
			for range b.N {
				b.StopTimer()
				steps := 0
				iterate(b.Context(), p, Options{}, splitting.Settings{MaxIterations: last}, func(*Hedge) {
					if steps++; steps == first {
						b.StartTimer()
					}
				})
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*(last-first)*p.Tree.Scenarios()), "ms/solve")
		})
	}
}
