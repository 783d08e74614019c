package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// sweep runs a job on each batch of a stage, with the batch's parent.
func (m *Nested) sweep(ctx context.Context, st *stage, job func(context.Context, *staged.Instance, *batch, *node) error) error {
	above := m.stages[st.number-1]
	return m.workers.Each(ctx, len(st.chunks), func(ctx context.Context, worker, chunk int) error {
		in := st.instances.Of(worker)
		if len(st.nodes) == 0 {
			in.Load(&st.seed)
		}
		for k := st.chunks[chunk].First; k < st.chunks[chunk].End; k++ {
			if err := job(ctx, in, &st.batches[k], &above.nodes[st.batches[k].parent]); err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

// seedBasis solves one node of a stage from scratch, so that no other need be.
func (m *Nested) seedBasis(ctx context.Context, st *stage) error {
	return m.alone(ctx, func(ctx context.Context) error {
		for k := 0; k < len(st.batches) && st.seed.Empty(); k++ {
			p := &st.batches[k]
			if parent := &m.stages[st.number-1].nodes[p.parent]; parent.reached && p.nodes.Len() > 0 {
				in := st.instances.Of(0)
				in.Visit(p.nodes.First)
				st.fix(in, parent.state)
				for g := range st.groups {
					in.SetBounds(st.incoming+st.own+g, 0, 0)
				}
				if in.SetExtraRows(nil); len(st.nodes) == 0 {
					m.charge(st, in, p.nodes.First)
				}
				_, err := in.Run(ctx)
				if err == nil {
					in.Save(&st.seed)
				}
				return err
			}
		}
		return nil
	})
}

// warm loads an inner node with the best basis there is for it.
func (st *stage) warm(in *staged.Instance, n int, state []float64) (*node, *qp.Basis) {
	nd, basis := st.load(in, n, state), &st.bases[n-st.span.First]
	if basis.Empty() {
		in.Load(&st.seed)
	} else {
		in.Load(basis)
	}
	return nd, basis
}

// forward takes the decisions of an inner stage: the guide's if it is to be
// followed or the cuts have none to offer, and else those that the cuts favour.
func (m *Nested) forward(ctx context.Context, st *stage, follow bool) error {
	if err := m.seedBasis(ctx, st); err != nil {
		return err
	}
	return m.sweep(ctx, st, func(ctx context.Context, in *staged.Instance, p *batch, parent *node) error {
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if !parent.reached {
				st.nodes[n-st.span.First].reached = false
				continue
			}
			nd, basis := st.warm(in, n, parent.state)
			near := box{centre: m.guide.Centre.At(st.number, n), scale: m.guide.Scale.At(st.number, n)}
			var v answer
			var err error
			guided := follow || !nd.allCovered()
			if !guided {
				v, err = st.solve(ctx, in, parent.state, nd.rows)
				if guided = v.Status == qp.Unbounded; guided {
					near.radius = m.root.reach
				}
			}
			if err == nil && guided {
				v, _, err = st.solveNear(ctx, in, parent.state, nd.rows, near)
			}
			if err != nil {
				return err
			}
			st.touch(nd, v.Solution)
			m.decide(st, in, n, parent.state, v)
			in.Save(basis)
		}
		return nil
	})
}

// backward gives each node of an inner stage its children's cuts, and has it
// answer its parent with them.
func (m *Nested) backward(ctx context.Context, st *stage) error {
	return m.sweep(ctx, st, func(ctx context.Context, in *staged.Instance, p *batch, parent *node) error {
		p.reset()
		for n := p.nodes.First; n < p.nodes.End && parent.reached; n++ {
			k, cost := n-st.span.First, math.Inf(1)
			if nd := &st.nodes[k]; nd.reached {
				cost = nd.cost + st.learn(k, m.stages[st.number+1], []*qp.Basis{&st.bases[k]})
			}
			nd, basis := st.warm(in, n, parent.state)
			v, err := st.solve(ctx, in, parent.state, nd.rows)
			if err != nil {
				return err
			}
			probability := m.form.Tree.Conditional(n)
			p.addCost(probability, cost)
			st.report(in, p, n, probability, v, nd, nd.allCovered())
			if v.Status == qp.Optimal {
				copy(m.trial.Dual.At(st.number, n), v.RowDual)
			}
			st.touch(nd, v.Solution)
			in.Save(basis)
		}
		return nil
	})
}
