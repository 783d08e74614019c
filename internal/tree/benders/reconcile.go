package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Reconcile makes the best plan's multipliers agree across the stages. An optimal
// plan sits on kinks, where a node's own problem has many sets of multipliers. The
// set that fits the whole tree is the one whose slope in the state is what the
// parent's cuts assume, and a node finds it when it is paid that slope for a state
// that it may move a little. This takes a cut per child; nodes in larger groups
// keep the multipliers that they have.
func (m *Model) Reconcile(ctx context.Context) error {
	if m.Best == nil {
		return nil
	}
	top, bounded := m.levels[0], false
	err := m.alone(ctx, func(ctx context.Context) error {
		s, err := m.solveRoot(ctx)
		if bounded = err == nil && s.Status == qp.Optimal && top.nodes[0].allCovered(); bounded {
			m.handDown(top, 0, s)
		}
		return err
	})
	for _, l := range m.levels[1:] {
		if err != nil || !bounded || !m.levels[l.stage-1].singly {
			break
		}
		err = m.sweep(ctx, l, func(ctx context.Context, in *staged.Instance, p *piece, parent *node) error {
			if p.nodes.Len() == 0 {
				return nil
			}
			return m.reconcile(ctx, l, in, p, parent)
		})
	}
	return err
}

func (m *Model) reconcile(ctx context.Context, l *level, in *staged.Instance, p *piece, parent *node) error {
	n := p.nodes.First
	if len(l.nodes) > 0 {
		l.nodes[n-l.span.First].reached = false
	}
	probability := m.form.Tree.Conditional(n)
	if !parent.reached || probability == 0 {
		return nil
	}
	if len(l.nodes) > 0 {
		l.warm(in, n, parent.state)
	} else {
		l.visitLeaf(in, n)
	}
	for k, x := range parent.state {
		in.SetBounds(k, x-1e-6*(1+math.Abs(x)), x+1e-6*(1+math.Abs(x)))
		in.SetCost(k, -p.support.slope[k]/probability)
	}
	s, err := in.Run(ctx)
	if err == nil && s.Status == qp.Optimal {
		m.handDown(l, n, s)
	}
	return err
}

// handDown keeps a node's multipliers, and leaves in its children's pieces the
// slopes that its cuts assume and in the node the best plan's state.
func (m *Model) handDown(l *level, n int, s *qp.Solution) {
	copy(m.Best.Dual.At(l.stage, n), s.RowDual)
	if len(l.nodes) == 0 || !l.singly {
		return
	}
	nd, below := &l.nodes[n-l.span.First], m.levels[l.stage+1]
	path := m.form.Tree.Path(n, nil)
	for k, from := range below.sources {
		nd.state[k] = m.Best.X.At(from.stage, path[from.stage])[from.position]
	}
	nd.reached = true
	pieces := below.pieces[nd.pieces.First:nd.pieces.End]
	for k := range pieces {
		pieces[k].reset()
	}
	position := make([]int, l.incoming+l.own)
	for k, j := range l.outgoing {
		position[j] = k
	}
	firstChild, _ := m.form.Tree.Children(n)
	for k, row := range nd.rows {
		group := nd.cuts[k].group
		if group == fence {
			group = nd.cuts[k].culprit - firstChild
		}
		for e, j := range row.Index {
			if int(j) < len(position) {
				pieces[group].support.slope[position[j]] -= s.RowDual[l.rows+k] * row.Value[e]
			}
		}
	}
}
