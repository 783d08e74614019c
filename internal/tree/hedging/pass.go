package hedging

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// passes is what the passes over the scenarios keep between them.
type passes struct {
	chunk int
	// Proximal solves, those for a bound and repairs have their own solvers and warm starts.
	proximal, linear, repairs solves
	// interior takes the steps that the active-set method sits out, as each scenario's rivalry says.
	interior  *staged.Instances
	rivalries []rivalry
	// bundles is nil while each scenario is solved by itself.
	bundles []*bundle
	// bounded means that there has been a pass for a Lagrangian bound.
	bounded bool
	// retired is the work of solvers that are gone.
	retired int64
}

// solves is one kind of solve of the scenarios.
type solves struct {
	// instances is nil before the first pass.
	instances *staged.Instances
	// bases has each scenario's last, and seed one to start from without.
	bases []qp.Basis
	seed  qp.Basis
}

// goal is what a pass is for.
type goal int

const (
	waitAndSee goal = iota // answers and a bound
	step                   // answers
	lagrangian             // a bound
)

// terms returns what a pass adds for entry k: price·x + ½ρ(x − target)².
type terms func(k int) (price, rho, target float64)

func noTerms(int) (price, rho, target float64) { return 0, 0, 0 }

// pass solves every scenario or bundle. It returns their mean cost for a step and else
// their bound, with the first scenario, counted over all processes, that has no answer, or −1.
func (h *Method) pass(ctx context.Context, g goal, add terms) (value float64, culprit int, err error) {
	own, solve := &h.linear, h.solveChunk
	if g == step {
		own = &h.proximal
	}
	var chunks []parallel.Span
	for _, b := range h.bundles {
		chunks, solve = append(chunks, b.scenarios), h.solveBundle
	}
	if h.bundles == nil {
		for s := 0; s < h.leaves.Len(); s += h.chunk {
			chunks = append(chunks, parallel.Span{First: s, End: min(s+h.chunk, h.leaves.Len())})
		}
	}
	if err := h.prepare(ctx, own, add); err != nil {
		return 0, -1, err
	}
	p := &pass{goal: g, terms: add, solves: own, chunks: chunks, values: make([]float64, len(chunks)), failures: slices.Repeat([]int{-1}, len(chunks))}
	p.duals = h.newDualSums(chunks, g != step)
	err = h.workers.Each(ctx, len(chunks), func(ctx context.Context, worker, chunk int) error { return solve(ctx, p, worker, chunk) })
	if err == nil {
		h.Duals, err = p.duals.total()
	}
	if err != nil {
		return 0, -1, err
	}
	sums, first := []float64{0, float64(h.spent()), 0}, []float64{math.Inf(-1)}
	for chunk, v := range p.values {
		if sums[0] += v; p.failures[chunk] >= 0 {
			sums[2], first[0] = 1, max(first[0], -float64(h.leaves.First+p.failures[chunk]))
		}
	}
	if err := h.workers.Sum(sums); err != nil {
		return 0, -1, err
	}
	if h.state.Work = sums[1]; sums[2] == 0 {
		return h.form.Constant + sums[0], -1, nil
	}
	err = h.workers.Max(first)
	return 0, int(-first[0]), err
}

// pass is one under way. Each chunk leaves its part of the value, or its first scenario without an answer.
type pass struct {
	goal
	terms
	*solves
	chunks   []parallel.Span
	duals    dualSums
	values   []float64
	failures []int
}

// accepts reports whether an answer is of use. In a step a scenario can be unbounded
// only if it has no weight in the whole.
func (g goal) accepts(s *qp.Solution, probability float64) bool {
	if g == lagrangian {
		return s.Status == qp.Optimal || probability == 0
	}
	return s.Status == qp.Optimal || s.Status == qp.Unbounded
}

func (h *Method) spent() int64 {
	work := h.retired
	for _, own := range []*staged.Instances{h.proximal.instances, h.linear.instances, h.repairs.instances, h.interior} {
		if own != nil {
			work += own.Spent()
		}
	}
	for _, b := range h.bundles {
		work += b.spent
	}
	return work
}

// load puts in the s-th scenario held, with a pass's terms.
func (h *Method) load(in *staged.Instance, s int, add terms) {
	in.Visit(h.leaves.First + s)
	first, _ := h.entries(s)
	for k, j := range h.columns {
		price, rho, target := add(first + k)
		in.SetCost(j, in.Data.Cost[j]+price)
		in.SetProximal(j, rho, target)
	}
}

func (h *Method) solveChunk(ctx context.Context, p *pass, worker, chunk int) error {
	warm := p.instances.Of(worker)
	warm.Load(&p.seed)
	for s := p.chunks[chunk].First; s < p.chunks[chunk].End; s++ {
		in, solve := warm, warm.Solve
		if p.goal == step && h.rivalries != nil {
			if solve = h.rivalries[s].race(warm); h.rivalries[s].sitsOut() {
				in = h.interior.Of(worker)
				solve = in.Solve
			}
		}
		keeps := in == warm && p.bases != nil
		if h.load(in, s, p.terms); keeps && !p.bases[s].Empty() {
			in.Load(&p.bases[s])
		}
		solution, err := in.RunBy(ctx, solve)
		if err != nil {
			return err
		}
		if keeps {
			in.Save(&p.bases[s])
		}
		probability := h.form.Tree.Probability(h.leaves.First + s)
		if !p.accepts(solution, probability) {
			p.failures[chunk] = s
			return nil
		}
		p.duals.addScenario(chunk, h.leaves.First+s, solution)
		if h.Cuts != nil {
			h.keepCut(in, s, solution)
		}
		if first, _ := h.entries(s); p.goal != lagrangian {
			for k, j := range h.columns {
				h.v.X[first+k] = solution.X[j]
			}
		}
		if p.goal == step {
			p.values[chunk] += probability * in.Cost(solution.X)
		} else if probability > 0 {
			p.values[chunk] += probability * solution.Bound
		}
	}
	return nil
}

// keepCut reads a cut off a scenario's answer. Whatever terms the first
// stage had, the second stage's part of the answer is optimal given the first.
func (h *Method) keepCut(in *staged.Instance, s int, solution *qp.Solution) {
	f := h.form
	cut := h.Cuts[s*(1+len(f.State[1])):]
	if solution.Status != qp.Optimal {
		cut[0] = math.Inf(-1)
		return
	}
	constant, size := 0.0, 0.0
	for _, j := range f.Columns[1] {
		constant += in.Data.Cost[j] * solution.X[j]
		size += math.Abs(in.Data.Cost[j] * solution.X[j])
	}
	for k, j := range f.State[1] {
		slope := 0.0
		rows, values := in.Data.A.Column(j)
		for e, i := range rows {
			if f.RowStage(int(i)) == 1 {
				slope -= solution.RowDual[i] * values[e]
			}
		}
		cut[1+k] = slope
		constant -= slope * solution.X[j]
		size += math.Abs(slope * solution.X[j])
	}
	cut[0] = constant - staged.Rounding*size
}
