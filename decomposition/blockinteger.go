package decomposition

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/block/integer"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/branching"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// integerBlocks is a block problem with integer variables, which is searched as one model.
type integerBlocks struct {
	blockJob
	blocks []ModelBlock
	whole  integer.Problem
}

func (p *BlockProblem) hasIntegers() bool {
	for b := range p.models {
		if b.Model.Integers() > 0 {
			return true
		}
	}
	return false
}

// solveIntegerBlocks has the method solve the relaxation, and searches from its prices.
func (j job) solveIntegerBlocks(ctx context.Context, p *BlockProblem) (*BlockResult, error) {
	b := &integerBlocks{blockJob: blockJob{job: j, problem: p}, blocks: slices.Collect(p.models)}
	if err := parallel.Agree(j.workers, b.prepare()); err != nil {
		return nil, err
	}
	whole := scenario.Deterministic(b.whole.Model)
	work, err := tree.NewIntegerJob(whole, whole.Layout(), tree.Settings{
		Settings: b.loop(), Tolerances: b.tolerances(), Options: hedging.Options{Solver: b.kind()}, Memory: memory.Available().Bytes,
	}, j.workers)
	if err != nil {
		return nil, err
	}
	o, err := b.solveIntegers(ctx, work, b.search)
	if err != nil {
		return nil, err
	}
	return b.describe(whole, o)
}

// prepare checks the problem and the settings, and joins the blocks.
func (b *integerBlocks) prepare() error {
	if err := b.translate(); err != nil {
		return err
	}
	for k, given := range b.form.Blocks[:len(b.problem.Blocks)] {
		switch b.problem.Blocks[k].(type) {
		case ModelBlock, *ModelBlock:
		default:
			return &fault.Input{Place: given.Shape().Name, Cause: "it is no ModelBlock, and another block has integer variables", Remedy: "state it as a model, or make those variables continuous"}
		}
	}
	for k, block := range b.blocks {
		if err := block.Model.Validate(); err != nil {
			return &fault.Input{Place: b.form.Blocks[k].Shape().Name, Cause: err.Error()}
		}
	}
	if b.keepsApart {
		return &fault.Input{Place: "Settings.Bundles", Cause: "blocks with integer variables leave a gap that only the whole problem closes", Remedy: "leave it out"}
	}
	b.join()
	return b.findProgram(b.whole.Model)
}

func (b *integerBlocks) join() {
	p := b.problem
	m := &model.Model{Sense: p.Sense, Constant: p.Constant, Rows: slices.Clone(p.Rows)}
	b.whole = integer.Problem{Model: m, Linking: len(p.Rows)}
	var linear, quadratic []model.Entry
	for k, block := range b.blocks {
		first, firstRow := len(m.Variables), len(m.Rows)
		for _, e := range block.Coupling {
			linear = append(linear, model.Entry{Row: e.Row, Column: first + e.Column, Value: e.Value})
		}
		for j := range block.Model.Variables {
			for i, value := range nonzeros(&block.Model.Matrix, j) {
				linear = append(linear, model.Entry{Row: firstRow + i, Column: first + j, Value: value})
			}
			for i, value := range nonzeros(&block.Model.Quadratic, j) {
				quadratic = append(quadratic, model.Entry{Row: first + i, Column: first + j, Value: value})
			}
		}
		m.Variables, m.Rows, m.Constant = append(m.Variables, block.Model.Variables...), append(m.Rows, block.Model.Rows...), m.Constant+block.Model.Constant
		b.whole.Blocks = append(b.whole.Blocks, integer.Block{
			Name: b.form.Blocks[k].Shape().Name, Variables: parallel.Span{First: first, End: len(m.Variables)}, Rows: parallel.Span{First: firstRow, End: len(m.Rows)},
		})
	}
	if m.Matrix = model.NewSparse(len(m.Variables), linear); len(quadratic) > 0 {
		m.Quadratic = model.NewSparse(len(m.Variables), quadratic)
	}
}

// relaxedIterations limits the method on the relaxation, whose prices are only a start.
const relaxedIterations = 300

// relax solves the relaxation, raises the bound by its own, and returns its multipliers if it has any.
func (b *integerBlocks) relax(ctx context.Context, s *branching.State, observer func(engine.Progress)) ([]float64, error) {
	p, j := *b.problem, b.job
	p.Blocks = nil
	for _, block := range b.blocks {
		block.Model = reform.Relaxed(scenario.Deterministic(block.Model)).Model
		p.Blocks = append(p.Blocks, block)
	}
	if j.checkpoints, j.settings.MaxIterations = nil, min(relaxedIterations, j.settings.MaxIterations-s.Iterations); j.settings.MaxIterations <= 0 {
		return nil, nil
	}
	earlier := s.Iterations
	take := func(r Progress) {
		s.Raise(min(b.sign*r.LowerBound, b.sign*r.UpperBound))
		s.Iterations, s.By = earlier+r.Iterations, engine.Agent(r.By)
	}
	if observer != nil {
		j.settings.Observer = func(r Progress) {
			take(r)
			observer(s.Progress)
		}
	}
	r, err := solveContinuousBlocks(ctx, j, &p)
	if err != nil {
		return nil, err
	}
	if take(r.Progress); r.Status == splitting.Infeasible && s.X == nil {
		s.Status, s.Reason = r.Status, r.Reason
	}
	return scaled(-b.sign, r.Prices), nil
}

func (b *integerBlocks) search(ctx context.Context, work *tree.IntegerJob, from tree.Incumbent) (tree.Incumbent, error) {
	incumbent := func(s *branching.State) tree.Incumbent {
		i := tree.Incumbent{Outcome: s.Outcome}
		if s.X != nil {
			i.Plan = parallel.NewTable(work.Stated.Share, work.Stated.Layout.Variables)
			copy(i.Plan.Data, s.X)
		}
		return i
	}
	save := func(s *branching.State) error {
		i := incumbent(s)
		return work.Checkpoints.Save(func(put engine.Put) { i.Save(put, b.workers.Rank()) })
	}
	s := branching.State{Outcome: from.Outcome}
	if from.Plan != nil {
		s.X = from.Plan.Data
	}
	settings := branching.Settings{Settings: work.Settings.Settings, Relative: work.Relative, Absolute: work.AbsoluteGap, Memory: work.Memory, Program: work.Program}
	if b.checkpoints != nil && b.workers.Size() == 1 {
		settings.Pause = func(s *branching.State) error {
			if due, err := b.checkpoints.Due(); err != nil || !due {
				return err
			}
			return save(s)
		}
	}
	prices, err := b.relax(ctx, &s, work.Observer)
	if err == nil && s.Status != splitting.Infeasible {
		s, err = integer.Search(ctx, b.whole, prices, settings, b.workers, s)
	}
	return incumbent(&s), err
}

// describe sorts an outcome by block. The first process holds them all.
func (b *integerBlocks) describe(whole *scenario.Problem, o tree.Outcome) (*BlockResult, error) {
	from := &augmented.Result{Outcome: o.Outcome, Certified: o.Certified, Objective: math.NaN(), Violation: math.NaN()}
	if o.Plan == nil {
		return b.result(from)
	}
	from.Objective, from.Violation, from.Parts = b.sign*o.Audit.Objective, o.Audit.Violation, make([]*augmented.Part, len(b.blocks))
	x, y := o.Plan.Data, o.Multipliers
	tangent := slices.Clone(x)
	if y != nil {
		from.Prices = scaled(-1, y.Rows.Data[:b.whole.Linking])
		for k, j := range staged.Coupled(whole)[0] {
			tangent[j] = y.Tangents.Data[k]
		}
	}
	for k := 0; k < len(b.blocks) && b.workers.Rank() == 0; k++ {
		shape, at := b.form.Blocks[k].Shape(), b.whole.Blocks[k]
		part := &augmented.Part{Plan: shape.View(make([]float64, shape.Length()))}
		copy(part.Plan.X, x[at.Variables.First:])
		*part.Plan.Cost = b.sign * b.blocks[k].Model.Objective(part.Plan.X)
		for _, e := range b.blocks[k].Coupling {
			if e.Value != 0 {
				part.Plan.Usage[shape.Slot(e.Row)] += e.Value * part.Plan.X[e.Column]
			}
		}
		if part.Last, part.Tangent.X = part.Plan, tangent[at.Variables.First:at.Variables.End]; y != nil {
			part.Duals = y.Rows.Data[at.Rows.First:at.Rows.End]
		}
		from.Parts[k] = part
	}
	r, err := b.result(from)
	if err == nil {
		r.IntegersFixed = y != nil
	}
	return r, err
}
