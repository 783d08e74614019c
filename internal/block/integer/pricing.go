package integer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// pricer minimises one block's Lagrangian over its integer points.
type pricer struct {
	Block
	own     *qp.Problem
	integer []bool // nil for a continuous block
	// rows lists the master's rows that it takes part in, and coupling has a row for each.
	rows     []int
	coupling model.Sparse
	// Each objective keeps its own warm start.
	priced, costless *mip.Solver
}

// newPricer cuts a block out of the whole. sides has the master's rows for each linking row.
func newPricer(s *search, b Block, sides [][]int) *pricer {
	w, v, r := s.whole, b.Variables, b.Rows
	p := &pricer{Block: b, own: &qp.Problem{
		Cost: w.Cost[v.First:v.End], Lower: w.Lower[v.First:v.End], Upper: w.Upper[v.First:v.End],
		RowLower: w.RowLower[r.First:r.End], RowUpper: w.RowUpper[r.First:r.End],
	}, integer: mip.Integers(&model.Model{Variables: s.Model.Variables[v.First:v.End]})}
	var own, quadratic, coupling []model.Entry
	for j := range v.Len() {
		rows, values := w.A.Column(v.First + j)
		for k, i := range rows {
			if int(i) >= s.Linking {
				own = append(own, model.Entry{Row: int(i) - r.First, Column: j, Value: values[k]})
				continue
			}
			for _, side := range sides[i] {
				p.rows, coupling = append(p.rows, side), append(coupling, model.Entry{Row: side, Column: j, Value: values[k]})
			}
		}
		rows, values = w.Q.Column(v.First + j)
		for k, i := range rows {
			quadratic = append(quadratic, model.Entry{Row: int(i) - v.First, Column: j, Value: values[k]})
		}
	}
	slices.Sort(p.rows)
	p.rows = slices.Compact(p.rows)
	for k := range coupling {
		coupling[k].Row, _ = slices.BinarySearch(p.rows, coupling[k].Row)
	}
	if p.own.A, p.coupling = model.NewSparse(v.Len(), own), model.NewSparse(v.Len(), coupling); len(quadratic) > 0 {
		p.own.Q = model.NewSparse(v.Len(), quadratic)
	}
	return p
}

// of returns the block's part of a vector over all variables.
func (p *pricer) of(x []float64) []float64 { return x[p.Variables.First:p.Variables.End] }

// usage returns the block's terms in its rows of the master.
func (p *pricer) usage(x []float64) []float64 {
	usage := make([]float64, len(p.rows))
	for j, v := range x {
		rows, values := p.coupling.Column(j)
		for k, i := range rows {
			usage[i] += values[k] * v
		}
	}
	return usage
}

// cost returns that of variable j, times a weight, with its usage at the master's prices.
func (p *pricer) cost(j int, weight float64, prices []float64) float64 {
	cost := weight * p.own.Cost[j]
	terms := math.Abs(cost)
	rows, values := p.coupling.Column(j)
	for k, i := range rows {
		term := values[k] * prices[p.rows[i]]
		cost, terms = cost+term, terms+math.Abs(term)
	}
	return proof.Net(cost, terms)
}

// offers has what the blocks answer to some prices, in one vector that the processes add up.
type offers struct {
	all []float64
	// By variable: a point, and a direction without limit.
	point, ray []float64
	// By block: the bound on its Lagrangian, the solver's status, its work, and 1 if there is a point.
	bound, status, work, found []float64
}

func newOffers(variables, blocks int) *offers {
	o := &offers{all: make([]float64, 2*variables+4*blocks)}
	rest := o.all
	take := func(n int) (part []float64) {
		part, rest = rest[:n], rest[n:]
		return part
	}
	o.point, o.ray, o.bound, o.status, o.work, o.found = take(variables), take(variables), take(blocks), take(blocks), take(blocks), take(blocks)
	return o
}

// price has each block minimise weight·f + prices·g, where the weight is 0 or 1.
func (c *columns) price(ctx context.Context, weight float64, prices []float64) error {
	s, o := c.search, c.offers
	clear(o.all)
	rank, size := s.workers.Rank(), s.workers.Size()
	err := s.workers.Each(ctx, (len(c.pricers)+size-1-rank)/size, func(ctx context.Context, _, k int) error {
		b := rank + k*size
		p := c.pricers[b]
		with := p.solver(weight, s.Program)
		for j := range p.own.Cost {
			with.SetCost(j, p.cost(j, weight, prices))
		}
		before := with.Work()
		settings := mip.Settings{Work: c.pricingWork + pricingPerNumber*int64(p.own.Numbers())}
		if known := debug.In(ctx); known != nil {
			settings.Debug = known.As(p.of(known.X))
		}
		r := with.Search(ctx, settings)
		if r.Err != nil {
			return fmt.Errorf("the solver %s failed on %s: %w", s.Program, p.Name, r.Err)
		}
		o.bound[b], o.status[b], o.work[b] = r.Bound, float64(r.Status), float64(with.Work()-before)
		if copy(p.of(o.ray), r.Ray); r.X != nil {
			o.found[b] = 1
			copy(p.of(o.point), r.X)
		}
		return ctx.Err()
	})
	if err = parallel.Agree(s.workers, err); err != nil {
		return err
	}
	if err := s.workers.Sum(o.all); err != nil {
		return err
	}
	if b := slices.Index(o.status, float64(qp.Infeasible)); b >= 0 {
		return engine.Infeasible(c.pricers[b].Name + " has no point with whole numbers that meets its own rows and bounds")
	}
	return nil
}

func (p *pricer) solver(weight float64, program mip.Engine) *mip.Solver {
	chosen, problem := &p.priced, *p.own
	if weight == 0 {
		chosen, problem.Q = &p.costless, model.Sparse{}
	}
	if *chosen == nil {
		if *chosen = mip.New(&problem, p.integer); p.integer != nil {
			(*chosen).Engine = program
		}
	}
	return *chosen
}
