package decomposition

import (
	"context"
	"math"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

// blockJob is a block problem on its way to the engine and back.
type blockJob struct {
	problem  *BlockProblem
	settings Settings
	// sign turns the objective into one to minimise.
	sign  float64
	began time.Time
	// form has an agent for each block, and then one for each row's slack that
	// no block can hold.
	form augmented.Problem
	// joint stands for all these agents in the methods of multipliers.
	joint *block.Joint
}

// SolveBlocks solves a block problem, by default with [SALA]. A limit or a
// cancelled context is a status, with the best plan and bounds so far; only
// misuse and failure are errors. An error in a block names it.
func SolveBlocks(ctx context.Context, p *BlockProblem, s Settings) (*BlockResult, error) {
	s, err := s.resolve(false)
	if err != nil {
		return nil, err
	}
	j := &blockJob{problem: p, settings: s, began: time.Now()}
	if err := j.translate(); err != nil {
		return nil, err
	}
	options, err := j.options()
	if err != nil {
		return nil, err
	}
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	form := j.form
	if j.joint != nil {
		form.Blocks = []block.Block{j.joint}
	}
	env := private.Get(s)
	workers := parallel.NewWorkers(s.Workers, env.Communicator)
	r, err := augmented.Solve(ctx, form, options, workers, env.Checkpoints)
	if err != nil {
		return nil, err
	}
	return j.result(r, workers)
}

func (j *blockJob) options() (o augmented.Settings, err error) {
	s, p := j.settings, j.settings.Penalty
	o = augmented.Settings{
		Tolerance: s.Tolerance, AbsoluteTolerance: s.AbsoluteTolerance,
		Initial: p.Initial, Factor: p.Factor, ProximalStep: p.ProximalStep, Update: augmented.Update(p.Update), Additive: p.Additive,
		Acceleration: s.Acceleration, Relaxation: s.Relaxation, MaxIterations: s.MaxIterations,
		// Whoever sets the penalty and turns acceleration off wants the textbook's method.
		NoCuts: s.NoCuts || (p.Initial > 0 || len(p.Scaling) > 0) && s.Acceleration == splitting.NoAcceleration,
	}
	switch s.Method {
	case ADA, ProximalMultipliers:
		o.Method = augmented.ADA
	case CuttingPlanes:
		o.Method = augmented.CuttingPlanes
		for _, a := range j.form.Blocks {
			if !a.Shape().Prices {
				return o, &fault.Input{Place: a.Shape().Name, Cause: "cutting planes need the minimum of its Lagrangian", Remedy: "set Lagrangian if its solver finds that, or use ADA"}
			}
		}
	default:
	}
	if s.Method == Multipliers || s.Method == ProximalMultipliers {
		if j.joint = block.NewJoint(j.form.Blocks); o.Update == augmented.Automatic {
			o.Update = augmented.Growing
		}
	}
	if s.Observer != nil {
		o.Observer = func(p augmented.Progress) { s.Observer(j.progress(p)) }
	}
	if o.Scaling, o.Full, err = j.scaling(); err != nil {
		return o, err
	}
	o.Start, err = j.warmStart()
	return o, err
}

func (j *blockJob) progress(p augmented.Progress) Progress {
	lower, upper := p.InSense(j.problem.Sense)
	return Progress{
		Iterations: p.Iterations, Elapsed: time.Since(j.began), LowerBound: lower, UpperBound: upper, Gap: p.Gap(),
		PrimalResidual: p.Primal, DualResidual: p.Dual, Penalty: p.Penalty,
	}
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
