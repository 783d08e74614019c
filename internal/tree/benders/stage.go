package benders

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// stage is the nodes that this process holds in one stage. A node's problem has
// the incoming state's columns, then its own, then one estimate of the cost to
// come for each group of its children.
type stage struct {
	number                int
	span                  parallel.Span
	instances             *staged.Instances
	incoming, own, groups int
	rows                  int
	// singly means that each child of these nodes is a group of its own.
	singly bool
	// slack is how far the nodes may move their incoming state at present.
	slack float64
	// far is the size from which a linking column has run away.
	far float64
	// sources tells where a plan has each incoming value.
	sources []source
	// outgoing has the columns of the next stage's state, and linking those of
	// the node's own that are part of it.
	outgoing, linking []int
	// coupled has the columns of the form's Coupled.
	coupled []int
	// nodes is empty in the last stage.
	nodes []node
	// bases has each node's last basis, and seed one to start from without.
	bases []qp.Basis
	seed  qp.Basis
	// batches divides the nodes by parent and group; chunks divides the batches.
	batches []batch
	chunks  []parallel.Span
}

type source struct{ stage, position int }

func newStage(f *staged.Form, number, workers int, kind solver.Kind) *stage {
	st := &stage{
		number: number, span: f.Share.Nodes[number],
		incoming: len(f.State[number]), own: len(f.Columns[number]), rows: len(f.Rows[number]),
	}
	if number < f.Last() {
		st.groups, st.singly = groupCount(f, number)
		st.nodes = make([]node, st.span.Len())
	}
	part := f.Node(number, st.groups, kind)
	st.instances = part.Instances(workers)
	if number < f.Last() || st.rows > staged.TinyRows {
		st.bases = make([]qp.Basis, st.span.Len())
	}
	for _, j := range f.Coupled[number] {
		st.coupled = append(st.coupled, part.Column[j])
	}
	for _, j := range f.State[number] {
		from := f.ColumnStage(j)
		position, _ := slices.BinarySearch(f.Columns[from], j)
		st.sources = append(st.sources, source{from, position})
	}
	if number < f.Last() {
		for _, j := range f.State[number+1] {
			st.outgoing = append(st.outgoing, part.Column[j])
		}
		for _, j := range f.Linking[number] {
			st.linking = append(st.linking, part.Column[j])
		}
	}
	return st
}

const (
	// A node has at least leastGroups estimates if it has that many children, and at
	// most groupsPerState for each column of its state: more add little.
	leastGroups, groupsPerState = 32, 8
	// cutOverhead is what a cut costs a solve beyond its entries.
	cutOverhead = 10
)

// groupCount returns how many estimates of the cost to come a node keeps. More
// of them save rounds, but the node's own solve grows with their square times
// the state's size, and should stay cheaper than those of its children.
func groupCount(f *staged.Form, stage int) (groups int, singly bool) {
	widest := 1
	first, end := f.Tree.StageNodes(stage)
	for n := first; n < end; n++ {
		a, b := f.Tree.Children(n)
		widest = max(widest, b-a)
	}
	below := 0.0
	for t := stage + 1; t <= f.Last(); t++ {
		a, b := f.Tree.StageNodes(t)
		below += float64((b - a) * (len(f.Columns[t]) + len(f.Rows[t])))
	}
	state := float64(len(f.State[stage+1]))
	affordable := math.Sqrt(2 * below / float64(end-first) / (state + cutOverhead))
	groups = min(widest, max(leastGroups, min(int(affordable), groupsPerState*int(state))))
	return groups, groups == widest
}

// divide cuts the stage into batches, and gives each node of the stage above its own.
func (st *stage) divide(tree *scenario.Tree, above *stage) {
	size := staged.ChunkSize(st.span.Len())
	for k := range above.nodes {
		parent := &above.nodes[k]
		first, end := tree.Children(above.span.First + k)
		groups := min(above.groups, end-first)
		parent.covered, parent.state = make([]bool, groups), make([]float64, st.incoming)
		parent.batches.First = len(st.batches)
		for g := range groups {
			from := max(first+g*(end-first)/groups, st.span.First)
			to := max(from, min(first+(g+1)*(end-first)/groups, st.span.End))
			// A group gets a batch even where this process holds none of it.
			for at := from; at == from || at < to; at += size {
				st.batches = append(st.batches, newBatch(k, g, parallel.Span{First: at, End: min(at+size, to)}, st.incoming))
			}
		}
		parent.batches.End = len(st.batches)
	}
	first, count := 0, 0
	for k := range st.batches {
		if count += st.batches[k].nodes.Len(); count >= size || k == len(st.batches)-1 {
			st.chunks = append(st.chunks, parallel.Span{First: first, End: k + 1})
			first, count = k+1, 0
		}
	}
}

// duals returns how many a node has.
func (st *stage) duals() int { return st.rows + len(st.coupled) }

// fix sets the incoming state.
func (st *stage) fix(in *staged.Instance, state []float64) {
	for k, v := range state {
		in.SetBounds(k, v, v)
	}
}

// dust is the size of what rounding leaves of a zero, in the form's units. In the model's
// it may be far from zero, and break a row whose other terms all vanish.
const dust = 2e-10

// record copies a node's decisions into the trial plan, within their bounds and without
// dust, and returns the linear cost of that mending. Under a large penalty even the solver's
// tolerance is worth something.
func (m *Nested) record(st *stage, in *staged.Instance, n int, x []float64) (cost float64) {
	own, least := m.trial.X.At(st.number, n), dust*m.form.Accuracy
	lower, upper := in.Data.Lower[st.incoming:], in.Data.Upper[st.incoming:]
	for k, v := range x[st.incoming : st.incoming+st.own] {
		if own[k] = v; math.Abs(v) < least {
			own[k] = 0
		}
		if own[k] < lower[k] || own[k] > upper[k] {
			own[k] = max(lower[k], min(upper[k], own[k]))
		}
		cost += in.Data.Cost[st.incoming+k] * (own[k] - v)
	}
	return cost
}
