package augmented

import (
	"context"
	"fmt"
	"runtime/debug"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

// system is the problem as this process holds it, with what the method and the
// bounder both read. Vectors by row are the same in every process; all others cover
// this process's blocks only. A sheet is a vector that holds one point of each block.
type system struct {
	Problem
	Settings
	workers *parallel.Workers
	layout

	// iterate is the sheet of the last subproblems' solutions, once started.
	iterate []float64
	totals  totals
	started bool
	// common is ζ, by row.
	common []float64
	// firstSize is the size of each row's terms at the start, firstCost the
	// objective's, and firstReach the decisions'.
	firstSize             []float64
	firstCost, firstReach float64
}

func newSystem(p Problem, s Settings, workers *parallel.Workers) *system {
	e, rows := &system{Problem: p, Settings: s, workers: workers, layout: newLayout(p, workers.Rank(), workers.Size())}, len(p.Rows)
	e.iterate, e.totals = make([]float64, e.length.sheet), newTotals(rows)
	e.common, e.firstSize = make([]float64, rows), make([]float64, rows)
	return e
}

// layout places this process's blocks in the vectors.
type layout struct {
	members []member
	own     parallel.Span // of the blocks
	// length has the lengths of this process's vectors, and offset their places
	// in those of all processes.
	length, offset extent
	rowOf          []int     // by slot
	sharers        []float64 // by row: its number of slots
	slots          float64   // in all processes
	// These hold for all blocks, or in the case of opaque for some.
	lagrangians, proves, opaque bool
}

type extent struct{ slots, variables, duals, sheet int }

func (x *extent) grow(s *block.Shape) {
	x.slots, x.variables = x.slots+len(s.Rows), x.variables+s.Variables
	x.duals, x.sheet = x.duals+s.Duals, x.sheet+s.Length()
}

// member is a block of this process.
type member struct {
	block.Block
	shape      *block.Shape
	first, end extent
	answer     block.Answer
	request    block.Request
	// weight is ADA's 1/c, and reach the largest decision so far.
	weight, reach   float64
	matrix, inverse *mat.SymDense
	condition       float64 // of the first matrix
	rescaled        bool    // by the BFGS rule
	certified       float64 // its part of the last audit
}

func (m *member) slots(v []float64) []float64 { return v[m.first.slots:m.end.slots:m.end.slots] }
func (m *member) duals(v []float64) []float64 { return v[m.first.duals:m.end.duals] }

// variables returns the block's part of a vector that may be empty.
func (m *member) variables(v []float64) []float64 {
	if len(v) == 0 {
		return nil
	}
	return v[m.first.variables:m.end.variables:m.end.variables]
}
func (m *member) point(sheet []float64) block.Point {
	return m.shape.View(sheet[m.first.sheet:m.end.sheet])
}

// newLayout gives each process a run of blocks, of about equal total size.
func newLayout(p Problem, rank, size int) layout {
	l := layout{sharers: make([]float64, len(p.Rows)), lagrangians: true, proves: true}
	total, before := 0, 0
	for _, a := range p.Blocks {
		total += a.Shape().Length() + a.Shape().Duals
	}
	for _, a := range p.Blocks {
		s := a.Shape()
		l.lagrangians, l.proves, l.opaque = l.lagrangians && s.Prices, l.proves && s.Proves, l.opaque || s.Opaque
		l.slots += float64(len(s.Rows))
		for _, i := range s.Rows {
			l.sharers[i]++
		}
		switch owner := int(int64(before) * int64(size) / int64(total)); {
		case owner < rank:
			l.own.First++
			l.offset.grow(s)
		case owner == rank:
			m := member{Block: a, shape: s, first: l.length}
			l.length.grow(s)
			m.end = l.length
			l.members, l.rowOf = append(l.members, m), append(l.rowOf, s.Rows...)
		}
		before += s.Length() + s.Duals
	}
	l.own.End = l.own.First + len(l.members)
	return l
}

// each runs a task on every block, on all cores.
func (e *system) each(ctx context.Context, task func(context.Context, *member) error) error {
	n := len(e.members)
	const chunksPerWorker = 16 // which evens out blocks of unequal cost
	size := 1 + n/(chunksPerWorker*e.workers.Count())
	return e.workers.Each(ctx, (n+size-1)/size, func(ctx context.Context, _, chunk int) (err error) {
		k := chunk * size
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("%s: panic: %v\n%s", e.members[k].shape.Name, r, debug.Stack())
			}
		}()
		for ; k < min(n, (chunk+1)*size) && err == nil; k++ {
			if err = ctx.Err(); err == nil {
				err = task(ctx, &e.members[k])
			}
		}
		return err
	})
}

// outcome sums up the blocks' last answers.
type outcome struct {
	// status is the worst, and name the first block that had it.
	status block.Status
	name   string
	miss   float64
}

func (e *system) outcome() (outcome, error) {
	n := len(e.Blocks)
	v := []float64{0, 0}
	for k := range e.members {
		a := &e.members[k].answer
		v[0], v[1] = max(v[0], float64(int(a.Status)*n+n-1-e.own.First-k)), max(v[1], a.Miss)
	}
	if err := e.workers.Max(v); err != nil || n == 0 {
		return outcome{}, err
	}
	o := outcome{status: block.Status(int(v[0]) / n), name: e.Blocks[n-1-int(v[0])%n].Shape().Name, miss: v[1]}
	if o.status == block.Infeasible {
		return o, engine.Infeasible(o.name + " has no point that meets its own rows and bounds")
	}
	return o, nil
}
