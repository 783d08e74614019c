package integer

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/model"
)

// recourse splits the tree into its trunk, which every process holds and which is the root
// unless there are too many processes for that, and the pieces below it.
//
// A point has the trunk's slots, and then the tenders.
type recourse struct {
	*search
	// trunk has the columns of a point, with a row that defines each tender.
	trunk   subproblem
	tenders []tender
	// links lists the columns that any piece copies, and decisive the trunk's slots that they depend on.
	links, decisive      []int
	pieces               []*piece
	subtrees, components int
	// continuous means that no piece has integer columns, and binary that all decisive columns are.
	continuous, binary bool
	// tried has the hashes of the targets that were evaluated.
	tried map[uint64]bool
}

// box has bounds on the columns of a point.
type box struct{ lower, upper []float64 }

func (b box) clone() box { return box{slices.Clone(b.lower), slices.Clone(b.upper)} }

func newRecourse(s *search) *recourse {
	f, depth := s.form, s.form.Share.Trunk
	first, end := f.Tree.StageNodes(depth)
	components, tenders := s.split(end - first)
	r := &recourse{search: s, tenders: tenders, subtrees: end - first, components: len(components), continuous: true, binary: true, tried: map[uint64]bool{}}
	a := s.newAssembler(len(tenders))
	r.buildTrunk(a)
	for j := range f.Core.Cost {
		r.continuous = r.continuous && (f.ColumnStage(j) < depth || !f.IsInteger(j))
	}
	numbers := 0
	for top, held := first, f.Share.Nodes[depth]; top < end; top++ {
		for k, c := range components {
			a.moveTo(top)
			links := r.linksOf(a, c)
			if r.links = append(r.links, links...); held.Has(top) {
				p := &piece{links: links, probability: f.Tree.Probability(top), subtree: top - first, component: k}
				p.program = r.buildPiece(a, top, c, links)
				if s.known != nil {
					p.known = s.known.As(p.read(r.point(s.known.X, true), s.known.X))
				}
				p.continuous, r.pieces, numbers = !p.hasIntegers(len(links)), append(r.pieces, p), numbers+p.Numbers()
			}
		}
		r.links = sortedSet(r.links)
	}
	for _, p := range r.pieces {
		p.keep = s.keeping(numbers)
	}
	r.findDecisive()
	return r
}

// buildTrunk adds the tenders to the trunk's program, with the bounds that their terms imply.
func (r *recourse) buildTrunk(a *assembler) {
	a.addStages(r.form.Share.Trunk)
	p := &a.p
	for j, whole := range p.integer {
		if whole {
			p.Lower[j], p.Upper[j] = math.Ceil(p.Lower[j]-wholeness), math.Floor(p.Upper[j]+wholeness)
		}
	}
	for k, t := range r.tenders {
		lower, upper, whole, row := 0.0, 0.0, true, len(p.RowLower)
		for e, column := range t.columns {
			j, w := r.position[column], t.weights[e]
			lower, upper = lower+min(w*p.Lower[j], w*p.Upper[j]), upper+max(w*p.Lower[j], w*p.Upper[j])
			whole = whole && p.integer[j] && w == math.Round(w)
			a.linear = append(a.linear, model.Entry{Row: row, Column: j, Value: w})
		}
		a.linear = append(a.linear, model.Entry{Row: row, Column: len(p.Cost), Value: -1})
		a.addColumn(-1-k, 0, lower, upper, whole)
		p.RowLower, p.RowUpper = append(p.RowLower, 0), append(p.RowUpper, 0)
	}
	r.trunk = subproblem{program: a.finish(), keep: keeping{kind: r.Solver, relaxed: true, searcher: true}}
}

// own returns the number of the trunk's slots.
func (r *recourse) own() int { return len(r.trunk.Cost) - len(r.tenders) }

// linksOf returns the columns of a point that a component uses on the assembler's path.
func (r *recourse) linksOf(a *assembler, c *component) (links []int) {
	for _, j := range c.links {
		links = append(links, a.slot(j))
	}
	for _, k := range c.tendered {
		links = append(links, r.own()+k)
	}
	return links
}

func (r *recourse) buildPiece(a *assembler, top int, c *component, links []int) program {
	t := &r.trunk
	for _, j := range links {
		a.addColumn(t.slots[j], 0, t.Lower[j], t.Upper[j], t.integer[j])
	}
	var add func(node int, weight float64)
	add = func(node int, weight float64) {
		a.addNode(node, weight, c)
		for child, end := r.form.Tree.Children(node); child < end; child++ {
			add(child, weight*r.form.Tree.Conditional(child))
		}
	}
	// A subtree that is never reached only has to be feasible.
	add(top, math.Ceil(min(1, r.form.Tree.Probability(top))))
	return a.finish()
}

func (r *recourse) findDecisive() {
	for _, j := range r.links {
		if j < r.own() {
			r.decisive = append(r.decisive, j)
			continue
		}
		for _, column := range r.tenders[j-r.own()].columns {
			r.decisive = append(r.decisive, r.position[column])
		}
	}
	r.decisive = sortedSet(r.decisive)
	for _, j := range r.decisive {
		t := &r.trunk
		r.binary = r.binary && (t.Lower[j] == t.Upper[j] || t.integer[j] && t.Upper[j] == t.Lower[j]+1)
	}
}

func (r *recourse) bounds() box { return box{r.trunk.Lower, r.trunk.Upper} }

// point returns the point that has the first entries of x as its trunk, within the bounds
// and, if whole is set, rounded.
func (r *recourse) point(x []float64, whole bool) []float64 {
	t := &r.trunk
	point := make([]float64, len(t.Cost))
	for j, v := range x[:r.own()] {
		if whole && t.integer[j] {
			v = math.Round(v)
		}
		point[j] = max(t.Lower[j], min(t.Upper[j], v)) + 0
	}
	for k, sum := range r.tenders {
		for e, column := range sum.columns {
			point[r.own()+k] += sum.weights[e] * point[r.position[column]]
		}
	}
	return point
}

// eachPiece runs a task on the pieces in parallel, and counts their work. Every process must call it.
func (r *recourse) eachPiece(ctx context.Context, task func(ctx context.Context, k int, p *piece) error) error {
	return r.each(ctx, len(r.pieces), func(ctx context.Context, k int) (int64, error) {
		err := task(ctx, k, r.pieces[k])
		return r.pieces[k].collect() + int64(10*len(r.pieces[k].links)), err
	})
}

func (r *recourse) isDecisive(column int) bool {
	_, found := slices.BinarySearch(r.decisive, column)
	return found
}

// trunkTerms gives a column of the trunk its cost, its bounds and its proximal term.
type trunkTerms func(column int) (cost, lower, upper, weight, centre float64)

// decided returns the trunk's own terms, with the decisive columns fixed at a point.
func (r *recourse) decided(point []float64) trunkTerms {
	t := &r.trunk
	return func(j int) (cost, lower, upper, weight, centre float64) {
		if r.isDecisive(j) {
			return t.Cost[j], point[j], point[j], 0, 0
		}
		return t.Cost[j], t.Lower[j], t.Upper[j], 0, 0
	}
}

// searchTrunk searches the trunk's program. Every process must call it, and all get the same result.
func (r *recourse) searchTrunk(ctx context.Context, settings mip.Settings, set trunkTerms) (*mip.Result, error) {
	result, err := r.trunk.search(ctx, settings, true, func(s solver.Solver) {
		for j := range r.trunk.Cost {
			cost, lower, upper, weight, centre := set(j)
			s.SetCost(j, cost)
			s.SetBounds(j, lower, upper)
			s.SetProximal(j, weight, centre)
		}
	})
	r.work += float64(r.trunk.collect())
	return result, parallel.Agree(r.Workers, err)
}
