package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// sweep runs a job on each piece of a level, with the piece's parent.
func (m *Model) sweep(ctx context.Context, l *level, job func(context.Context, *staged.Instance, *piece, *node) error) error {
	above := m.levels[l.stage-1]
	return m.workers.Each(ctx, len(l.chunks), func(ctx context.Context, worker, chunk int) error {
		in := l.crew.Member(worker)
		if len(l.nodes) == 0 {
			in.Load(&l.seed)
		}
		for k := l.chunks[chunk].First; k < l.chunks[chunk].End; k++ {
			if err := job(ctx, in, &l.pieces[k], &above.nodes[l.pieces[k].parent]); err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

// plant solves one node of a level from scratch, so that no other need be.
func (m *Model) plant(ctx context.Context, l *level) error {
	return m.alone(ctx, func(ctx context.Context) error {
		for k := 0; k < len(l.pieces) && l.seed.Empty(); k++ {
			p := &l.pieces[k]
			if parent := &m.levels[l.stage-1].nodes[p.parent]; parent.reached && p.nodes.Len() > 0 {
				in := l.crew.Member(0)
				in.Visit(p.nodes.First)
				l.fix(in, parent.state)
				for g := range l.groups {
					in.SetBounds(l.incoming+l.own+g, 0, 0)
				}
				if in.SetExtraRows(nil); len(l.nodes) == 0 {
					m.charge(l, in, p.nodes.First)
				}
				_, err := in.Run(ctx)
				if err == nil {
					in.Save(&l.seed)
				}
				return err
			}
		}
		return nil
	})
}

// warm loads an inner node with the best basis there is for it.
func (l *level) warm(in *staged.Instance, n int, state []float64) (*node, *solver.Basis) {
	nd, basis := l.load(in, n, state), &l.bases[n-l.span.First]
	if basis.Empty() {
		in.Load(&l.seed)
	} else {
		in.Load(basis)
	}
	return nd, basis
}

// descend takes the decisions of an inner level: the guide's if it is to be
// followed or the cuts have none to offer, and else those that the cuts favour.
func (m *Model) descend(ctx context.Context, l *level, follow bool) error {
	if err := m.plant(ctx, l); err != nil {
		return err
	}
	return m.sweep(ctx, l, func(ctx context.Context, in *staged.Instance, p *piece, parent *node) error {
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if !parent.reached {
				l.nodes[n-l.span.First].reached = false
				continue
			}
			nd, basis := l.warm(in, n, parent.state)
			near := box{centre: m.guide.Centre.At(l.stage, n), scale: m.guide.Scale.At(l.stage, n)}
			var v verdict
			var err error
			guided := follow || !nd.allCovered()
			if !guided {
				v, err = l.solve(ctx, in, parent.state, nd.rows)
				if guided = v.Status == qp.Unbounded; guided {
					near.radius = m.root.reach
				}
			}
			if err == nil && guided {
				v, _, err = l.solveNear(ctx, in, parent.state, nd.rows, near)
			}
			if err != nil {
				return err
			}
			l.touch(nd, v.Solution)
			m.decide(l, in, n, parent.state, v)
			in.Save(basis)
		}
		return nil
	})
}

// ascend gives each node of an inner level its children's cuts, and has it
// answer its parent with them.
func (m *Model) ascend(ctx context.Context, l *level) error {
	return m.sweep(ctx, l, func(ctx context.Context, in *staged.Instance, p *piece, parent *node) error {
		p.reset()
		for n := p.nodes.First; n < p.nodes.End && parent.reached; n++ {
			k, cost := n-l.span.First, math.Inf(1)
			if nd := &l.nodes[k]; nd.reached {
				cost = nd.cost + l.learn(k, m.levels[l.stage+1], []*solver.Basis{&l.bases[k]})
			}
			nd, basis := l.warm(in, n, parent.state)
			v, err := l.solve(ctx, in, parent.state, nd.rows)
			if err != nil {
				return err
			}
			probability := m.form.Tree.Conditional(n)
			p.addCost(probability, cost)
			p.addAnswer(probability, v.Solution, nd.allCovered())
			p.addFence(n, v.fence, v.breach)
			if v.Status == qp.Optimal {
				copy(m.trial.Dual.At(l.stage, n), v.RowDual)
			}
			l.touch(nd, v.Solution)
			in.Save(basis)
		}
		return nil
	})
}
