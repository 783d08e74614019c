package decomposition

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/parallel"
)

// customSolver asks the caller's solver, and checks what comes back.
type customSolver struct {
	block CustomBlock
	shape block.Shape
	sign  float64
	slots []int // of the block's rows, which may be in any order
	sub   Subproblem
	// horizon is how far Lagrangian looks along a direction in which there is no minimum.
	horizon float64
}

func (b CustomBlock) build(c *blockCheck) block.Block {
	c.require(b.Solver != nil, "its Solver is nil")
	c.require(b.Variables >= 0, "it has %d variables", b.Variables)
	for _, i := range b.Rows {
		c.addRow(i)
	}
	a := &customSolver{block: b, shape: c.done(), sign: c.job.sign}
	c.require(len(a.shape.Rows) == len(b.Rows), "it lists a linking row twice")
	a.shape.Variables, a.shape.Prices, a.shape.Opaque = b.Variables, b.Lagrangian, true
	return a
}

func (c *customSolver) Shape() *block.Shape                             { return &c.shape }
func (c *customSolver) Guess(_, _ []float64) error                      { return nil }
func (c *customSolver) Evaluate(block.Point) error                      { return nil }
func (c *customSolver) Violation(_, _ []float64) (worst, saved float64) { return 0, 0 }

func (c *customSolver) Prepare() error {
	for _, i := range c.block.Rows {
		c.slots = append(c.slots, c.shape.Slot(i))
	}
	k := len(c.slots)
	c.sub = Subproblem{Price: make([]float64, k), Penalty: make([]float64, k), Target: make([]float64, k), Center: make([]float64, c.shape.Variables)}
	return nil
}

func (c *customSolver) Prox(ctx context.Context, r *block.Request, a *block.Answer) error {
	for k, s := range c.slots {
		c.sub.Price[k], c.sub.Penalty[k], c.sub.Target[k] = r.Price[s], r.Penalty[s], r.Target[s]
	}
	c.sub.Weight, c.sub.Scaling = r.Weight, nil
	copy(c.sub.Center, r.Center)
	if r.Matrix != nil {
		var scaling mat.SymDense
		scaling.SubsetSym(r.Matrix, c.slots)
		c.sub.Scaling = &scaling
	}
	err := c.ask(ctx, a)
	copy(a.Level, a.Point.Usage)
	return err
}

func (c *customSolver) Lagrangian(ctx context.Context, price []float64, _ bool, a *block.Answer) error {
	for k, s := range c.slots {
		c.sub.Price[k], c.sub.Penalty[k], c.sub.Target[k] = price[s], 0, 0
	}
	c.sub.Weight, c.sub.Scaling = 0, nil
	err := c.ask(ctx, a)
	a.Bound = *a.Point.Cost + floats.Dot(price, a.Point.Usage)
	if err != nil || a.Status != block.Unbounded {
		return err
	}
	// The solver gives no ray, so a far point stands for one.
	c.horizon = min(farthest, max(1, widening*c.horizon))
	for k := range c.slots {
		c.sub.Penalty[k] = cmp.Or(floats.Norm(price, math.Inf(1)), 1) / c.horizon
	}
	c.sub.Weight = cmp.Or(floats.Norm(price, math.Inf(1)), 1) / c.horizon * faintPull
	a.Bound = math.Inf(-1)
	return c.ask(ctx, a)
}

const (
	// A call is taken to cost customWork, and entryWork for each number of its point.
	customWork, entryWork = 2e4, 100
	// Each look along a direction without a minimum goes widening times as far, up to farthest.
	widening, farthest = 4, 1e30
	// faintPull holds the variables that no row does, without changing the usage much.
	faintPull = 1e-6
)

func (c *customSolver) ask(ctx context.Context, a *block.Answer) (err error) {
	name := c.shape.Name
	defer namePanic(name, &err)
	r, err := c.block.Solver.Solve(ctx, &c.sub)
	switch {
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case parallel.Stopped(err):
		// The solver's own deadline is its failure, not the end of the solve.
		return fmt.Errorf("%s: %s", name, err.Error())
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case r.Infeasible:
		a.Status = block.Infeasible
	case r.Unbounded:
		a.Status = block.Unbounded
	case len(r.X) != c.shape.Variables:
		return fmt.Errorf("%s: its solver returned an X of length %d, not %d", name, len(r.X), c.shape.Variables)
	case len(r.Usage) != len(c.slots):
		return fmt.Errorf("%s: its solver returned a Usage of length %d, not %d", name, len(r.Usage), len(c.slots))
	case !allFinite(r.X) || !allFinite(r.Usage) || !allFinite([]float64{r.Objective}):
		return fmt.Errorf("%s: its solver returned NaN or an infinite number", name)
	default:
		a.Status, *a.Point.Cost = block.Solved, c.sign*r.Objective
		copy(a.Point.X, r.X)
		for k, s := range c.slots {
			a.Point.Usage[s], a.Point.Terms[s] = r.Usage[k], math.Abs(r.Usage[k])
		}
	}
	a.Work = customWork + entryWork*float64(c.shape.Length())
	return nil
}
