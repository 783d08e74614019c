package integer

import (
	"cmp"
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// dual is dual decomposition with branching on the links (Carøe and Schultz, 1999). A region
// is a box of the links. Its bound is the Lagrangian one, in which each piece's cost is
// replaced by its convex envelope over the box, and is found by Lagrangian cuts. Smaller
// boxes have higher envelopes.
type dual struct {
	*master
	*prover
	envelopes []envelope
	solver    *mip.Solver
	open      regions
	// closedBound is the least bound of the regions that were given up.
	closedBound float64
	// widths has the first region's, by link.
	widths []float64
}

// region is a box, with the cuts that hold in it and a bound that includes the objective's constant.
type region struct {
	box
	rows  []qp.Row
	bound float64
}

const (
	// The master has a value for each of about dualGroups groups.
	dualGroups = 12
	// A region is split once its cuts are within envelopeShare of its gap from the envelopes, or after regionRounds.
	envelopeShare, regionRounds = 0.1, 60
	// A continuous link is split no nearer to its bounds than edgeShare of their distance, and
	// not at all once that is under leastWidth of the root's.
	edgeShare, leastWidth = 1e-3, 1e-9
	// The bounds of at most mostTightened links are tightened at every region.
	mostTightened = 30
)

func (r *recourse) dual(ctx context.Context, p *prover) error {
	m, rows, err := newMaster(ctx, r, dualGroups)
	if err != nil {
		return err
	}
	d := &dual{master: m, prover: p, envelopes: make([]envelope, len(r.pieces)), solver: mip.New(&m.program.Problem, m.program.integer), closedBound: math.Inf(1)}
	root := &region{box: r.bounds().clone(), rows: rows, bound: r.record.Lower}
	if err := d.tighten(ctx, root); err != nil {
		return err
	}
	for _, j := range d.links {
		d.widths = append(d.widths, root.upper[j]-root.lower[j])
	}
	if slices.Contains(d.widths, math.Inf(1)) && root.bound < d.record.cutoff() {
		return nil // An envelope needs a box.
	}
	for d.open = (regions{root}); len(d.open) > 0 && d.memory() < float64(d.treeMemory()); {
		// A region stays among the open ones while it is worked on, so that its bound counts.
		children, err := d.process(ctx, d.open[0])
		if err != nil {
			return err
		}
		heap.Pop(&d.open)
		for _, child := range children {
			heap.Push(&d.open, child)
		}
		if err := d.rest(ctx); err != nil {
			return err
		}
	}
	d.exhausted = len(d.open) == 0
	return nil
}

// memory returns about the bytes of the open regions.
func (d *dual) memory() float64 {
	r := d.open[0]
	return float64(len(d.open)) * float64(16*len(r.lower)+len(r.rows)*(64+12*len(d.links)))
}

func (d *dual) rest(ctx context.Context) error {
	bound := d.closedBound
	// The first region's bound may have risen above its children's in the heap.
	for _, r := range d.open[:min(3, len(d.open))] {
		bound = min(bound, r.bound)
	}
	d.lower = max(d.lower, bound)
	d.prove("dual decomposition", d.lower)
	return d.search.rest(ctx, d.prover)
}

// process bounds a region, and returns its halves unless that closes it.
func (d *dual) process(ctx context.Context, r *region) ([]*region, error) {
	var x, point []float64
	d.nodes++
	for round := 0; r.bound < d.record.cutoff(); round++ {
		var err error
		aim := d.gap(r)
		if x, err = d.solveMaster(ctx, r); err != nil {
			return nil, err
		}
		if x == nil || r.bound >= d.record.cutoff() {
			break
		}
		point = d.point(x, true)
		for _, j := range d.links {
			point[j] = max(r.lower[j], min(r.upper[j], point[j]))
		}
		miss, err := d.separate(ctx, r, point, x)
		if err == nil {
			err = d.rest(ctx)
		}
		if err != nil {
			return nil, err
		}
		if miss <= envelopeShare*d.gap(r) || round >= regionRounds {
			return d.split(ctx, r, point, x, aim)
		}
	}
	d.closedBound = min(d.closedBound, r.bound)
	return nil, nil
}

// gap returns by how much a region's bound must rise, or a guess while there is no good plan.
func (d *dual) gap(r *region) float64 {
	return max(pieceShare*d.record.allowed(), min(d.record.cutoff()-r.bound, usualGap*math.Abs(r.bound-d.form.Constant)))
}

// solveMaster raises a region's bound to its master's, and returns the master's solution or nil.
func (d *dual) solveMaster(ctx context.Context, r *region) ([]float64, error) {
	before := d.solver.Work()
	d.solver.SetExtraRows(r.rows)
	for _, j := range d.links {
		d.solver.SetBounds(j, r.lower[j], r.upper[j])
	}
	result := d.solver.Search(ctx, mip.Settings{AbsoluteGap: pieceShare * d.gap(r), Memory: d.treeMemory(), Debug: d.known})
	if err := d.agree(ctx); err != nil || result.Status == qp.Unbounded {
		return nil, err
	}
	d.work += float64(d.solver.Work() - before)
	r.bound = max(r.bound, d.form.Constant+result.Bound)
	d.sought(r.box).CheckBound("a region's master", r.bound)
	return slices.Clone(result.X), nil
}

// separate adds to a region the Lagrangian cuts at a point, and returns by how much the master's solution misses them.
func (d *dual) separate(ctx context.Context, r *region, point, x []float64) (miss float64, err error) {
	accuracy := envelopeShare * d.gap(r) / 2 / float64(d.components)
	err = d.eachPiece(ctx, func(ctx context.Context, k int, p *piece) error {
		return d.envelopes[k].support(ctx, p, r.box, point, mip.Settings{AbsoluteGap: accuracy, Work: p.budget(pricingEffort), Memory: d.pieceMemory()})
	})
	if err != nil {
		return 0, err
	}
	cuts, err := d.gather(point)
	for g := range cuts {
		if row, ok := d.row(g, &cuts[g], r.box, point); ok && excess(row, x) > rowTolerance {
			if r.rows, miss = append(r.rows, row), miss+d.unit*excess(row, x); cuts[g].feasibility {
				miss = math.Inf(1)
			}
		}
	}
	return miss, err
}

// split tries a region's last point as a plan, and halves the region at the link on which
// the pieces' solutions differ the most. The region was bounded with a gap of aim in mind.
func (d *dual) split(ctx context.Context, r *region, point, x []float64, aim float64) ([]*region, error) {
	scores := make([]float64, len(d.links))
	if err := d.tryPoint(ctx, point, scores); err != nil {
		return nil, err
	}
	if err := d.tighten(ctx, r); err != nil {
		return nil, err
	}
	best := -1
	for k, j := range d.links {
		width := r.upper[j] - r.lower[j]
		if width > leastWidth*d.widths[k] && (best < 0 || scores[k] > scores[best] ||
			scores[best] == 0 && width/d.widths[k] > (r.upper[d.links[best]]-r.lower[d.links[best]])/d.widths[best]) {
			best = k
		}
	}
	if best < 0 && r.bound < d.record.cutoff() && d.gap(r) < aim/2 {
		return []*region{r}, nil // It is a point, and needs a closer look.
	}
	if best < 0 || r.bound >= d.record.cutoff() {
		d.closedBound = min(d.closedBound, r.bound)
		return nil, nil
	}
	j := d.links[best]
	edge := edgeShare * (r.upper[j] - r.lower[j])
	at := max(r.lower[j]+edge, min(r.upper[j]-edge, point[j]))
	if scores[best] == 0 {
		at = (r.lower[j] + r.upper[j]) / 2
	}
	rows := d.closest(r.rows, x)
	below, above := &region{r.clone(), rows, r.bound}, &region{r.clone(), rows, r.bound}
	if below.upper[j], above.lower[j] = at, at; d.trunk.integer[j] {
		below.upper[j], above.lower[j] = math.Floor(at), math.Floor(at)+1
	}
	return []*region{below, above}, nil
}

// tryPoint evaluates a point, and adds up for each link how much of the
// pieces' cost the envelopes miss by mixing solutions that differ in it.
func (d *dual) tryPoint(ctx context.Context, point, scores []float64) error {
	e := d.newEvaluation(point)
	e.effort, e.looseness = pricingEffort, 0
	for k, p := range d.pieces {
		d.envelopes[k].recall(p, point, &e.parts[k], e.plan.Data)
	}
	if err := d.pass(ctx, e, 1); err != nil {
		return err
	}
	for k, p := range d.pieces {
		d.envelopes[k].learn(p, point, e.parts[k].Upper, e.plan.Data)
		d.envelopes[k].blame(p, point, min(e.parts[k].Upper-p.cut.at(p.links, point), d.penalty()), func(link int, share float64) {
			scores[d.place[p.links[link]]] += max(p.probability, leastMass) * share
		})
	}
	return d.Workers.Sum(scores)
}

// penalty stands for the cost of a piece that has no solution.
func (d *dual) penalty() float64 { return float64(d.subtrees) * largestValue * d.unit }

// closest returns the rows that x comes nearest to, a few for each dimension.
func (d *dual) closest(rows []qp.Row, x []float64) []qp.Row {
	const perDimension = 4
	rows = slices.Clone(rows)
	slices.SortStableFunc(rows, func(a, b qp.Row) int { return cmp.Compare(excess(b, x), excess(a, x)) })
	return slices.Clip(rows[:min(len(rows), perDimension*(len(d.links)+d.groups()))])
}

// tighten shrinks a region to what its master's relaxation allows under the incumbent.
func (d *dual) tighten(ctx context.Context, r *region) error {
	p, known := d.program.Problem, d.sought(r.box)
	rows := slices.Clip(r.rows)
	if limit := d.record.Upper - d.form.Constant; !math.IsInf(limit, 1) && len(p.Q.Index) == 0 {
		row := qp.Row{Lower: math.Inf(-1), Upper: limit / d.unit}
		for j, c := range p.Cost {
			if c != 0 {
				row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, c/d.unit)
			}
		}
		rows = append(rows, row)
	}
	p.Cost, p.Q = make([]float64, len(p.Cost)), model.Sparse{}
	lp := solver.Proving(&p, solver.Auto)
	lp.SetExtraRows(rows)
	for _, j := range d.links {
		lp.SetBounds(j, r.lower[j], r.upper[j])
	}
	for _, j := range d.links {
		for _, side := range [...]struct {
			sign  float64
			bound *float64
		}{{1, &r.lower[j]}, {-1, &r.upper[j]}} {
			if len(d.links) > mostTightened && !math.IsInf(*side.bound, 0) || r.lower[j] == r.upper[j] {
				continue
			}
			lp.SetCost(j, side.sign)
			switch answer := lp.Solve(ctx); answer.Status {
			case qp.Infeasible:
				r.bound = max(r.bound, d.record.Upper)
			case qp.Optimal:
				least := answer.Bound - rowTolerance*max(1, math.Abs(answer.Bound))
				if d.trunk.integer[j] {
					least = math.Ceil(least)
				}
				*side.bound = side.sign * max(side.sign**side.bound, least)
				r.lower[j] = min(r.lower[j], r.upper[j])
			default:
			}
		}
		lp.SetCost(j, 0)
	}
	known.CheckBox("shrinking a region", r.lower, r.upper)
	known.CheckBound("shrinking a region", r.bound)
	d.work += float64(lp.Work())
	return d.agree(ctx)
}

// regions is a heap by bound.
type regions []*region

func (h regions) Len() int           { return len(h) }
func (h regions) Less(a, b int) bool { return h[a].bound < h[b].bound }
func (h regions) Swap(a, b int)      { h[a], h[b] = h[b], h[a] }
func (h *regions) Push(r any)        { *h = append(*h, r.(*region)) } //nolint:forcetypeassert // container/heap hands back what it was given

func (h *regions) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
