package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Reconcile makes the incumbent's multipliers agree across the stages. An optimal
// plan sits on kinks, where a node's own problem has many sets of multipliers. The
// set that fits the whole tree is the one whose slope in the state is what the
// parent's cuts assume, and a node finds it when it is paid that slope for a state
// that it may move a little. This takes a cut per child; nodes in larger groups
// keep the multipliers that they have.
func (m *Nested) Reconcile(ctx context.Context) error {
	if m.Incumbent == nil {
		return nil
	}
	top, bounded := m.stages[0], false
	err := m.alone(ctx, func(ctx context.Context) error {
		s, err := m.solveRoot(ctx)
		if bounded = err == nil && s.Status == qp.Optimal && top.nodes[0].allCovered(); bounded {
			m.handDown(top, 0, s)
		}
		return err
	})
	for _, st := range m.stages[1:] {
		if err != nil || !bounded || !m.stages[st.number-1].singly {
			break
		}
		err = m.sweep(ctx, st, func(ctx context.Context, in *staged.Instance, p *batch, parent *node) error {
			if p.nodes.Len() == 0 {
				return nil
			}
			return m.reconcile(ctx, st, in, p, parent)
		})
	}
	return err
}

// leeway is how far a state may move: well past the solver's tolerance, and short of the next kink.
const leeway = 1e-6

func (m *Nested) reconcile(ctx context.Context, st *stage, in *staged.Instance, p *batch, parent *node) error {
	n := p.nodes.First
	if len(st.nodes) > 0 {
		st.nodes[n-st.span.First].reached = false
	}
	probability := m.form.Tree.Conditional(n)
	if !parent.reached || probability == 0 {
		return nil
	}
	if len(st.nodes) > 0 {
		st.warm(in, n, parent.state)
	} else {
		st.visitLeaf(in, n)
	}
	for k, x := range parent.state {
		in.SetBounds(k, x-leeway*(1+math.Abs(x)), x+leeway*(1+math.Abs(x)))
		in.SetCost(k, -p.optimality.slope[k]/probability)
	}
	s, err := in.Run(ctx)
	if err == nil && s.Status == qp.Optimal {
		m.handDown(st, n, s)
	}
	return err
}

// handDown keeps a node's multipliers, and leaves in its children's batches the
// slopes that its cuts assume and in the node the incumbent's state.
func (m *Nested) handDown(st *stage, n int, s *qp.Solution) {
	copy(m.Incumbent.Dual.At(st.number, n), s.RowDual)
	if len(st.nodes) == 0 || !st.singly {
		return
	}
	nd, below := &st.nodes[n-st.span.First], m.stages[st.number+1]
	path := m.form.Tree.Path(n, nil)
	for k, from := range below.sources {
		nd.state[k] = m.Incumbent.X.At(from.stage, path[from.stage])[from.position]
	}
	nd.reached = true
	batches := below.batches[nd.batches.First:nd.batches.End]
	for k := range batches {
		batches[k].reset()
	}
	position := make([]int, st.incoming+st.own)
	for k, j := range st.outgoing {
		position[j] = k
	}
	firstChild, _ := m.form.Tree.Children(n)
	for k, row := range nd.rows {
		group := nd.cuts[k].group
		if group == feasibility {
			group = nd.cuts[k].culprit - firstChild
		}
		for e, j := range row.Index {
			if int(j) < len(position) {
				batches[group].optimality.slope[position[j]] -= s.RowDual[st.rows+k] * row.Value[e]
			}
		}
	}
}
