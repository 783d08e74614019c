// Package presolve shrinks a scenario problem before it is solved, by
// reductions of its core model that hold in every scenario, and carries plans
// and multipliers back (postsolve).
//
// Postsolve assumes no basis and no optimum. Each reduction maps every feasible
// plan of the smaller problem to one of the larger with the same cost in each
// scenario and, without looking at a plan, every dual feasible set of
// multipliers to one whose dual bound is no lower.
//
// The reductions are the usual ones for which that can be done: redundant, forcing,
// singleton and duplicate rows; fixed, dominated and slack columns; and substitution
// of doubletons and implied free variables. Two rules extend them to a tree. A
// variable is only recovered from a row of its own stage, so it never depends
// on a later one. And each number of the reduced problem follows at most one
// random place of the original, so a node's changes map one by one.
package presolve

import (
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// Options limit what presolve may do.
type Options struct {
	// Keep lists rows that stay, and from which nothing is concluded, such as the
	// linking rows of blocks. Variables that only such rows join stay apart.
	Keep []int
}

// Reduction is a presolved problem with the way back to the original.
type Reduction struct {
	// Problem has the original's tree, sense and risk. Its rows keep their stages,
	// and those in expectation their order. It has at least one variable, but a
	// stage may have none.
	Problem *scenario.Problem
	// Variables and Rows give the original's number of each of Problem's. An
	// auxiliary variable, which is fixed at 1 and carries a random constant of
	// the objective, has −1.
	Variables, Rows []int

	original        *scenario.Problem
	layout, reduced scenario.Layout
	among           parallel.Communicator
	share           parallel.Share
	limits          []keptLimits
	history
}

// leastGain is the share of the extensive form's rows, variables and entries
// that must go for a second copy of the problem and its postsolve to pay.
const leastGain = 0.05

// Reduce presolves a valid problem, which it does not change. It returns nil if
// that gains too little, and also if it finds the problem infeasible, so that
// the solver can say so about the problem as stated. An unbounded problem stays
// unbounded. Every process must call it, and all get the same reduction.
func Reduce(p *scenario.Problem, layout scenario.Layout, among parallel.Communicator, o Options) (*Reduction, error) {
	return reduce(p, layout, among, o, leastGain)
}

func reduce(p *scenario.Problem, layout scenario.Layout, among parallel.Communicator, o Options, gain float64) (*Reduction, error) {
	share := parallel.ShareOf(p.Tree, among.Rank(), among.Size())
	c := newCore(p, layout, &ranges{problem: p, among: among, share: share}, o.Keep)
	before := c.extensiveSize()
	c.simplify()
	if c.ranges.err != nil || c.infeasible || c.extensiveSize() > (1-gain)*before {
		return nil, c.ranges.err
	}
	r := &Reduction{original: p, layout: layout, among: among, share: share}
	c.export(r)
	r.reduced = r.Problem.Layout()
	return r, nil
}

// sweeps is how often the whole core is searched for duplicate rows and
// dominated columns. Later sweeps find next to nothing.
const sweeps = 3

// simplify applies reductions until none is left or the work is spent. The
// cheap ones, which add no entry, always come first.
func (c *core) simplify() {
	c.tidy()
	c.substituteAll()
	for sweep := 0; sweep < sweeps && c.active(); sweep++ {
		before := c.removedRows + c.removedColumns
		c.mergeDuplicateRows()
		c.tidy()
		c.fixDominatedColumns()
		c.tidy()
		if c.removedRows+c.removedColumns == before {
			return
		}
		c.substituteAll()
	}
}

// tidy examines the rows and columns that have changed, until none has.
func (c *core) tidy() {
	for c.active() {
		if i, ok := c.changedRows.pop(); ok {
			c.examineTightest(i)
			c.examineRow(i)
		} else if j, ok := c.changedColumns.pop(); ok {
			c.examineColumn(j)
		} else {
			return
		}
	}
}

// substituteAll tries to substitute the columns of the rows that have changed,
// in rounds, so that a long row is read once for many changes.
func (c *core) substituteAll() {
	for c.active() {
		for i, ok := c.staleRows.pop(); ok; i, ok = c.staleRows.pop() {
			for e := range c.inRow(i) {
				c.candidates.push(e.column)
			}
		}
		if c.candidates.empty() {
			return
		}
		for j, ok := c.candidates.pop(); ok && c.active(); j, ok = c.candidates.pop() {
			c.trySubstitution(j)
			c.tidy()
		}
	}
}

// extensiveSize counts the rows, variables and entries over all nodes.
func (c *core) extensiveSize() float64 {
	copies := func(stage int32) float64 {
		first, end := c.problem.Tree.StageNodes(int(stage))
		return float64(end - first)
	}
	size := 0.0
	for i := range c.rows {
		if r := &c.rows[i]; !r.gone {
			size += copies(r.stage) * float64(1+r.length)
		}
	}
	for j := range c.columns {
		if v := &c.columns[j]; !v.gone {
			size += copies(v.stage)
		}
	}
	for place, slope := range c.randomConstant {
		if slope != 0 {
			size += copies(int32(c.layout.PlaceStages[place]))
		}
	}
	return size
}
