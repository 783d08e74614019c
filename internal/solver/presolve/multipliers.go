package presolve

import (
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// Multipliers turns multipliers of the reduced problem into ones of the original.
// If the first are dual feasible, so are the second, with a dual bound at least
// as high.
//
// They are those of the minimisation, weighted by probability: a positive one
// presses a row's lower limit, and one that presses an absent limit counts as zero.
// expected has those of the rows in expectation, which serve both problems.
// weight gives the weight of a node's costs, which is the sum of its children's.
// Every process must call it.
func (r *Reduction) Multipliers(y *parallel.Table, expected []float64, weight func(node int) float64) (*parallel.Table, error) {
	d, err := r.newDuals(y, expected, weight)
	if err = parallel.Agree(r.among, err); err != nil {
		return nil, err
	}
	for k, round := range d.rounds(r.steps) {
		if k > 0 {
			if err := d.gather(r.among); err != nil {
				return nil, err
			}
		}
		for _, step := range round {
			step.undo(d)
		}
	}
	return d.y.Table, nil
}

// duals has the multipliers y and the reduced costs d = weight·cost − Σ y·a of the
// problem as far as it is restored.
type duals struct {
	tree *scenario.Tree
	held []parallel.Span
	data *nodeData
	y    table
	d    reducedCosts
	// expected has the multipliers of the rows in expectation, by row.
	expected map[int32]float64
	// weights has the weight of each held node, by stage.
	weights [][]float64
	// trunk counts the stages whose nodes other processes hold too. pending has this
	// process's part of what the nodes below them have yet to add to d, and parts
	// all of its numbers.
	trunk   int
	pending reducedCosts
	parts   []float64
	// changes is room for a number for each held node of a stage.
	changes []float64
}

// reducedCosts has those that the steps need and, for some, the size of their terms.
type reducedCosts struct {
	table
	sizes table
}

func (c *reducedCosts) add(j int32, stage, node int, term float64) {
	*c.cell(j, stage, node) += term
	if c.sizes.has(j) {
		*c.sizes.cell(j, stage, node) += math.Abs(term)
	}
}

func (r *Reduction) newDuals(y *parallel.Table, expected []float64, weight func(node int) float64) (*duals, error) {
	p := r.original
	if len(expected) != len(p.Expected) {
		return nil, fmt.Errorf("postsolve: there are %d multipliers for %d rows in expectation", len(expected), len(p.Expected))
	}
	priced, sized, wanted := make([]bool, len(p.Stages)), make([]bool, len(p.Stages)), make(placeSet, len(p.Places))
	for _, step := range r.steps {
		switch s := step.(type) {
		case *pricing:
			priced[s.column] = true
			wanted.add(s.cost)
			wanted.addTerms(s.terms)
		case *impliedBounds:
			for _, t := range s.bounded {
				sized[t.column] = sized[t.column] || s.remote
			}
		}
	}
	d := &duals{
		tree: p.Tree, held: r.share.Nodes, expected: make(map[int32]float64),
		y: r.newTable(r.layout.Rows, r.layout.RowStages), d: reducedCosts{r.tableOf(priced, p.Stages), r.tableOf(sized, p.Stages)},
	}
	if err := d.y.fill(y, r.reduced.Rows, r.Rows); err != nil {
		return nil, err
	}
	if r.among.Size() > 1 {
		n := len(d.d.Trunk())
		d.trunk, d.parts = r.share.Trunk, make([]float64, n+len(d.d.sizes.Trunk()))
		d.pending = reducedCosts{d.d.trunkIn(d.parts[:n]), d.d.sizes.trunkIn(d.parts[n:])}
	}
	for _, held := range d.held {
		weights := make([]float64, held.Len())
		for k := range weights {
			weights[k] = weight(held.First + k)
		}
		d.weights = append(d.weights, weights)
	}
	for _, limits := range r.limits {
		if !limits.both() {
			wanted.add(limits.shift)
		}
	}
	d.data = r.readData(wanted)
	r.dropAbsent(d, expected)
	return d, nil
}

// keptLimits tells which limits a row of the reduced problem has. A lone one is
// also absent in a node where its shift is infinite.
type keptLimits struct {
	has   [2]bool
	shift affine
}

func (l keptLimits) both() bool { return l.has[lower] && l.has[upper] }

// admits reports whether the row has the limit that y presses.
func (l keptLimits) admits(y float64) bool { return l.has[lower.times(y)] }

// dropAbsent takes the multipliers that press an absent limit for zero.
func (r *Reduction) dropAbsent(d *duals, expected []float64) {
	for k, i := range r.Problem.Expected {
		if r.limits[i].admits(expected[k]) {
			d.expected[int32(r.Rows[i])] = expected[k]
		}
	}
	for stage, held := range d.held {
		for node := held.First; node < held.End; node++ {
			for _, i := range r.reduced.Rows[stage] {
				y, limits := d.y.cell(int32(r.Rows[i]), stage, node), r.limits[i]
				if !limits.both() && (!limits.admits(*y) || !finite(d.data.number(limits.shift, stage, node))) {
					*y = 0
				}
			}
		}
	}
}

// crosses reports whether a term's row lies below the trunk and its variable in it.
func (d *duals) crosses(t *term) bool {
	return d.d.stages[t.column] < d.trunk && d.y.stages[t.row] >= d.trunk
}

// costsFor returns the table to which a term's part of a reduced cost goes.
func (d *duals) costsFor(t *term) *reducedCosts {
	if d.crosses(t) {
		return &d.pending
	}
	return &d.d
}

// gather adds up the processes' pending parts of the trunk's reduced costs.
func (d *duals) gather(among parallel.Communicator) error {
	if err := among.Sum(d.parts); err != nil {
		return err
	}
	for k, v := range d.pending.Data {
		d.d.Data[k] += v
	}
	for k, v := range d.pending.sizes.Data {
		d.d.sizes.Data[k] += v
	}
	clear(d.parts)
	return nil
}

// change adds to a row's multiplier in each held node, and keeps the reduced costs
// of its terms in step. It asks for all amounts before it adds any.
func (d *duals) change(i int32, terms []term, amount func(stage, node int) float64) {
	stage := d.y.stages[i]
	held := d.held[stage]
	d.changes = d.changes[:0]
	for node := held.First; node < held.End; node++ {
		d.changes = append(d.changes, amount(stage, node))
	}
	for k, change := range d.changes {
		if change == 0 {
			continue
		}
		*d.y.cell(i, stage, held.First+k) += change
		for n := range terms {
			if t := &terms[n]; d.d.has(t.column) {
				d.costsFor(t).add(t.column, stage, held.First+k, -change*t.value)
			}
		}
	}
}

// multiplier returns a row's multiplier in a node. That of a row in expectation is
// spread over the leaves.
func (d *duals) multiplier(i int32, stage, node int) float64 {
	if d.y.has(i) {
		return *d.y.cell(i, stage, node)
	}
	return d.expected[i] * d.tree.Probability(node)
}
