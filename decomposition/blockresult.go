package decomposition

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/parallel"
)

// BlockResult is the best plan found for a block problem. As [Settings.Start]
// it warm-starts the next solve.
//
// A price is the derivative of the optimum, in the problem's own sense, by the
// row's right-hand side. Rockafellar's multiplier y of a row Σ g ≤ 0 or = 0 in
// a minimum is minus that price; Lenoir and Mahey's v is the price itself.
type BlockResult struct {
	Summary
	// Prices has the common price of each linking row, or is nil if there is no plan.
	Prices []float64
	// Blocks has an entry for each block, or is nil if there is no plan. In a
	// distributed run the entries of other processes' blocks are nil. If a limit
	// came before any feasible plan, the plan is the last iterate.
	Blocks []*BlockSolution

	// penalty is the last penalty of each linking row, for a warm start.
	penalty []float64
}

// BlockSolution is one block's part of a plan.
type BlockSolution struct {
	X []float64
	// Objective is the block's own, f(X).
	Objective float64
	// Rows lists the linking rows that the block takes part in, in rising
	// order. Usage and Allocation have an entry for each.
	Rows []int
	// Usage is the block's term in the row, g(X).
	Usage []float64
	// Allocation is the block's share of the right-hand side: its usage and an
	// equal part of what is left over. Rockafellar's w is the share less an
	// equal part of the right-hand side.
	Allocation []float64
	// RowPrices has the prices of a [ModelBlock]'s own rows.
	RowPrices []float64
	// Last is where the method itself stood when the solve ended. The plan may
	// come from elsewhere, since an iterate rarely meets the linking rows.
	Last BlockIterate

	tangent
}

// tangent has the point at which the proof of the lower bound linearises a model's cost.
type tangent = private.Field[[]float64]

// BlockIterate is one block's part of an iterate.
type BlockIterate struct {
	// X solves the last subproblem.
	X []float64
	// Allocation and Prices are the block's share of each of its rows, and its
	// own price of it, after the update. Only SALA and ADA have them.
	Allocation, Prices []float64
}

func (j *blockJob) result(from *augmented.Result) (*BlockResult, error) {
	r := &BlockResult{Summary: Summary{
		Progress: j.progress(from.Progress), Status: from.Status, Reason: from.Reason,
		Objective: j.sign*from.Objective + 0, Certified: from.Certified, MaxViolation: from.Violation,
	}}
	r.finish(from.Outcome)
	if from.Parts == nil {
		return r, nil
	}
	r.Prices, r.Blocks = scaled(-j.sign, from.Prices), make([]*BlockSolution, len(j.problem.Blocks))
	parts, err := from.Parts, error(nil)
	if j.joint == nil {
		r.penalty = from.Penalties
	} else {
		parts, err = j.separate(parts[0])
	}
	if err := parallel.Agree(j.workers, err); err != nil {
		return nil, err
	}
	rows := len(j.problem.Rows)
	sums := make([]float64, 2*rows)
	used, sharers := sums[:rows], sums[rows:]
	for b, part := range parts[:len(r.Blocks)] {
		if part == nil {
			continue
		}
		r.Blocks[b] = &BlockSolution{
			X: part.Plan.X, Objective: j.sign**part.Plan.Cost + 0, Rows: j.form.Blocks[b].Shape().Rows,
			Usage: part.Plan.Usage, RowPrices: scaled(j.sign, part.Duals),
			Last: BlockIterate{X: slices.Clone(part.Last.X), Allocation: part.Allocation, Prices: scaled(-j.sign, part.Prices)},
		}
		private.Set(&r.Blocks[b].tangent, part.Tangent.X)
		for k, i := range r.Blocks[b].Rows {
			used[i] += part.Plan.Usage[k]
			sharers[i]++
		}
	}
	if err := j.workers.Sum(sums); err != nil {
		return nil, err
	}
	for _, block := range r.Blocks {
		if block == nil {
			continue
		}
		block.Allocation = slices.Clone(block.Usage)
		for k, i := range block.Rows {
			if rhs := j.problem.Rows[i].RHS; !math.IsInf(rhs, 0) {
				block.Allocation[k] += (rhs - used[i]) / sharers[i]
			}
		}
	}
	return r, nil
}

// separate turns the joint block's part, if this process has it, into each block's.
func (j *blockJob) separate(whole *augmented.Part) ([]*augmented.Part, error) {
	parts := make([]*augmented.Part, len(j.form.Blocks))
	if whole == nil {
		return parts, nil
	}
	plans, err := j.joint.Separate(whole.Plan, whole.Duals)
	if err != nil {
		return nil, err
	}
	tangents, err := j.joint.Separate(whole.Tangent, nil)
	if err != nil {
		return nil, err
	}
	lasts, err := j.joint.Separate(whole.Last, nil)
	for k, last := range lasts {
		parts[k] = &augmented.Part{Plan: plans[k].Point, Duals: plans[k].Duals, Tangent: tangents[k].Point, Last: last.Point}
	}
	return parts, err
}
