package hedging

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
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
func iterate(ctx context.Context, p *scenario.Problem, o Options, s splitting.Settings, visit func(*Method)) (*Method, []float64) {
	workers := parallel.NewWorkers(1, nil)
	h := must(New(must(staged.New(p, p.Layout(), engine.Environment{Communicator: workers})), workers, o))
	must(h.WaitAndSee(ctx))
	must(0, h.ChoosePenalty(math.Inf(1)))
	z, weights, err := h.Start(nil)
	must(0, err)
	result := must(splitting.Iterate(ctx, splitting.FixedPoint{
		Step: func(next, z []float64) error { return h.Step(ctx, next, z) }, Weights: weights,
		Review: func(p splitting.Progress, z, next []float64) (v splitting.Verdict, err error) {
			visit(h)
			v.Restart, err = h.Adapt(p, z, next)
			return v, err
		},
	}, z, s))
	return h, result.Point
}

// prices returns w, in the form's units.
func (h *Method) prices() []float64 {
	w := slices.Clone(h.v.Price)
	for k, slot := range h.slots {
		w[k] *= h.rho.Data[slot]
	}
	return w
}

// meanAtNodes is an independent statement of which entries must agree.
func (h *Method) meanAtNodes(dst, v []float64) {
	sums := make([]float64, len(h.mass.Data))
	for k, slot := range h.slots {
		sums[slot] += h.weight[k/len(h.columns)] * v[k]
	}
	for k, slot := range h.slots {
		dst[k] = sums[slot] / h.mass.Data[slot]
	}
}

func TestPricesAverageToZeroAtEachNodeAndStep(t *testing.T) {
	for seed := range uint64(30) {
		p := must(randomtree.New(seed, randomtree.Traits{Quadratic: seed%2 == 0}))
		iterate(t.Context(), p, Options{Scheme: []Scheme{PH{}, SALA{}, ADA{}}[seed%3]}, splitting.Settings{MaxIterations: 40}, func(h *Method) {
			w := h.prices()
			mean, size := make([]float64, len(w)), 1.0
			h.meanAtNodes(mean, w)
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
		iterate(t.Context(), p, Options{Scheme: PH{}, Penalty: 2, Fixed: true}, splitting.Settings{MaxIterations: 8, Acceleration: splitting.NoAcceleration}, func(h *Method) {
			near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(a)) }
			if mean == nil {
				mean, sum = make([]float64, len(h.v.X)), make([]float64, len(h.v.X))
			} else if !slices.EqualFunc(h.v.Target, mean, near) {
				t.Fatalf("seed %d: targets %v, want %v", seed, h.v.Target, mean)
			}
			h.meanAtNodes(mean, h.v.X)
			w := h.prices()
			for k, x := range h.v.X {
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

// Two equally likely scenarios want today's x at 0 and at 4, at a cost of ½(x − d)².
// With ρ = 1 each answers x = (d + a − w)/2, and the first target is the mean, 2. So
// the first answers are 1 and 3, and the rest follows from each scheme's equations:
//
//	PH    a = 2, 2, 2          w = −1, −3/2, −7/4
//	SALA  a = 3/2, 3/2, 13/8   w = −1/2, −1, −11/8
//	ADA   a = 7/4, 25/16, 97/64  y = −3/4, −17/16, −81/64
//
// for the first scenario, and mirrored about 2 and 0 for the second.
func TestIteratesWorkedOutByHand(t *testing.T) {
	var b model.Builder
	inf := math.Inf(1)
	x, miss := b.Variable("x", -inf, inf, 0), b.Variable("miss", -inf, inf, 0)
	b.Quadratic(miss, miss, 0.5)
	wish := b.Row("wish", model.Equal, 0, model.Term{Variable: x, Coefficient: 1}, model.Term{Variable: miss, Coefficient: 1})
	tree := scenario.NewBuilder(must(b.Model()), []int{0, 1})
	tree.Set(tree.Add(scenario.Root, "low", 0.5), scenario.Place{Kind: scenario.RHS, Row: wish}, 0)
	tree.Set(tree.Add(scenario.Root, "high", 0.5), scenario.Place{Kind: scenario.RHS, Row: wish}, 4)
	p := must(tree.Problem())
	for scheme, want := range map[Scheme][3][2]float64{
		PH{}:   {{2, -1}, {2, -1.5}, {2, -1.75}},
		SALA{}: {{1.5, -0.5}, {1.5, -1}, {1.625, -1.375}},
		ADA{}:  {{1.75, -0.75}, {25. / 16, -17. / 16}, {97. / 64, -81. / 64}},
	} {
		for step, w := range want {
			h, z := iterate(t.Context(), p, Options{Scheme: scheme, Penalty: 1, Fixed: true},
				splitting.Settings{MaxIterations: step + 1, Acceleration: splitting.NoAcceleration}, func(*Method) {})
			must(0, scheme.Unpack(&h.v, h.lanes(z)))
			unit, prices := h.form.ColumnScale[x], h.prices()
			got := []float64{unit * h.v.Target[0], unit * h.v.Target[1], prices[0] * h.form.CostScale / unit, prices[1] * h.form.CostScale / unit}
			if !floats.EqualApprox(got, []float64{w[0], 4 - w[0], w[1], -w[1]}, 1e-9) {
				t.Errorf("%T, step %d: targets and prices %v, want %v and its mirror", scheme, step+1, got, w)
			}
		}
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
				iterate(b.Context(), p, Options{Scheme: PH{}}, splitting.Settings{MaxIterations: last}, func(*Method) {
					if steps++; steps == first {
						b.StartTimer()
					}
				})
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*(last-first)*p.Tree.Scenarios()), "ms/solve")
		})
	}
}
