package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/splitting"
)

// blockJob is a block problem on its way to the engine and back.
type blockJob struct {
	job
	problem *BlockProblem
	// sign turns the objective into one to minimise.
	sign float64
	// form has a block for each block, and then one for each row's slack that
	// no block can hold.
	form augmented.Problem
	// omitted is what the blocks' subproblems leave out. A solve that had to take all
	// in follows earlier iterations.
	omitted block.Omissions
	earlier int
	// joint stands for all these blocks in the methods of multipliers.
	joint *block.Joint
}

// SolveBlocks solves a block problem, by default with [SALA]. A limit or a
// cancelled context is a status, with the best plan and bounds so far; only
// misuse and failure are errors. An error in a block names it.
//
// With integer variables the method solves the relaxation. From its prices, column
// generation finds the Dantzig–Wolfe bound and a plan, and branch-and-cut on the whole
// problem closes the gap. For the prices of the result, see [Summary.IntegersFixed].
func SolveBlocks(ctx context.Context, p *BlockProblem, s Settings) (*BlockResult, error) {
	base, err := newJob(s, false)
	if err != nil {
		return nil, err
	}
	if p == nil {
		return nil, &fault.Input{Cause: "the problem is nil"}
	}
	ctx, cancel := base.limit(ctx)
	defer cancel()
	if p.hasIntegers() {
		return base.solveIntegerBlocks(ctx, p)
	}
	return solveContinuousBlocks(ctx, base, p)
}

func solveContinuousBlocks(ctx context.Context, base job, p *BlockProblem) (*BlockResult, error) {
	// The subproblems first do without far limits and round-off. Plans and bounds are
	// checked against the problem as stated, but other verdicts are not.
	j := &blockJob{job: base, problem: p, omitted: block.Omissions{Far: p.farLimit(), RoundOff: p.roundOff()}}
	r, err := j.solve(ctx)
	if err == nil && j.omitted.Relaxed() && (r.Status == splitting.Unbounded || r.Status == splitting.NumericalError ||
		r.Status == splitting.Infeasible && j.omitted.RoundOff != nil) {
		first := r
		j = &blockJob{job: base, problem: p, earlier: r.Iterations}
		if r, err = j.solve(ctx); err == nil && (r.Status == splitting.NumericalError || engine.StoppedEarly(r.Status)) && first.Width() < r.Width() {
			first.Counters, first.Status, first.Reason = r.Counters, r.Status, r.Reason
			r = first
		}
	}
	if err != nil {
		return nil, err
	}
	return j.result(r)
}

func (j *blockJob) solve(ctx context.Context) (*augmented.Result, error) {
	if err := j.translate(); err != nil {
		return nil, err
	}
	options, err := j.options()
	if err != nil {
		return nil, err
	}
	form := j.form
	if j.joint != nil {
		form.Blocks = []block.Block{j.joint}
	}
	return augmented.Solve(ctx, form, options, j.workers, j.checkpoints)
}

func (j *blockJob) options() (o augmented.Settings, err error) {
	s, p := j.settings, j.settings.Penalty
	o = augmented.Settings{
		Settings: j.loop(), Tolerances: j.tolerances(), Scheme: j.method.Blocks, NoCuts: s.NoCuts || s.textbook(),
		Initial: p.Initial, Factor: p.Factor, ProximalStep: p.ProximalStep, Update: augmented.Update(p.Update), Additive: p.Additive,
	}
	o.Earlier, o.Whole, o.Solver = j.earlier, s.Bundles != NoBundles, j.kind()
	for _, b := range j.form.Blocks {
		if j.method.Cuts && !b.Shape().Prices {
			return o, &fault.Input{Place: b.Shape().Name, Cause: "cutting planes need the minimum of its Lagrangian", Remedy: "set Lagrangian if its solver finds that, or use ADA"}
		}
	}
	if j.method.Joint {
		j.joint, o.Update = augmented.Multipliers(j.form.Blocks, o.Update)
	}
	if o.Scaling, o.Full, err = j.scaling(); err != nil {
		return o, err
	}
	o.WarmStart, err = j.warmStart()
	return o, err
}

// warmStart checks that Settings.Start fits the problem.
func (j *blockJob) warmStart() (*augmented.Start, error) {
	from := j.settings.Start
	if from == nil || from.Prices == nil && from.Blocks == nil {
		return nil, nil
	}
	misfit := func(what string) error {
		return &fault.Input{Place: "Settings.Start", Cause: what + " do not fit the problem", Remedy: "start from the result of a problem of the same shape"}
	}
	if len(from.Prices) != len(j.problem.Rows) || !allFinite(from.Prices) {
		return nil, misfit("its prices")
	}
	if from.Blocks != nil && len(from.Blocks) != len(j.problem.Blocks) {
		return nil, misfit("its blocks")
	}
	for b, block := range from.Blocks {
		shape := j.form.Blocks[b].Shape()
		if block != nil && (len(block.X) != shape.Variables || len(block.Allocation) != len(shape.Rows) || !allFinite(block.X) || !allFinite(block.Allocation)) {
			return nil, misfit("its values for " + shape.Name)
		}
	}
	start := &augmented.Start{Prices: scaled(-j.sign, from.Prices), Fill: func(b int, x, allocation []float64) {
		if j.joint != nil || b >= len(from.Blocks) || from.Blocks[b] == nil {
			return
		}
		copy(x, from.Blocks[b].X)
		copy(allocation, from.Blocks[b].Allocation)
		for k, i := range j.form.Blocks[b].Shape().Rows {
			// A slack block holds what a range leaves over.
			if j.form.Rows[i].Sign == 0 && len(from.Blocks[b].Usage) == len(allocation) {
				allocation[k] = from.Blocks[b].Usage[k]
			}
		}
	}}
	if len(from.penalty) == len(from.Prices) && j.joint == nil {
		start.Penalty = from.penalty
	}
	return start, nil
}

func allFinite(v []float64) bool {
	for _, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return false
		}
	}
	return true
}

// scaled returns factor·v, without negative zeros, or nil for nil.
func scaled(factor float64, v []float64) []float64 {
	if v == nil {
		return nil
	}
	product := make([]float64, len(v))
	for k, x := range v {
		product[k] = factor*x + 0
	}
	return product
}
