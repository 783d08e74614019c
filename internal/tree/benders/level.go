package benders

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// level is the nodes that this process holds in one stage. A node's problem has
// the incoming state's columns, then its own, then one estimate of the cost to
// come for each group of its children.
type level struct {
	stage                 int
	span                  parallel.Span
	crew                  *staged.Crew
	incoming, own, groups int
	rows                  int
	// singly means that each child of these nodes is a group of its own.
	singly bool
	// lenient allows the nodes their slack.
	lenient bool
	// sources tells where a plan has each incoming value.
	sources []source
	// outgoing has the columns of the next stage's state, and linking those of
	// the node's own that are part of it.
	outgoing, linking []int
	// nodes is empty in the last stage.
	nodes []node
	// bases has each node's last basis, and seed one to start from without.
	bases []solver.Basis
	seed  solver.Basis
	// pieces divides the nodes by parent and group; chunks divides the pieces.
	pieces []piece
	chunks []parallel.Span
}

type source struct{ stage, position int }

func newLevel(f *staged.Form, stage, workers int, kind solver.Kind) *level {
	l := &level{
		stage: stage, span: f.Share.Nodes[stage],
		incoming: len(f.State[stage]), own: len(f.Columns[stage]), rows: len(f.Rows[stage]),
	}
	if stage < f.Last() {
		l.groups, l.singly = groupCount(f, stage)
		l.nodes = make([]node, l.span.Len())
	}
	part := f.Node(stage, l.groups, kind)
	l.crew = part.Crew(workers)
	if stage < f.Last() || l.rows > staged.TinyRows {
		l.bases = make([]solver.Basis, l.span.Len())
	}
	for _, j := range f.State[stage] {
		from := f.ColumnStage(j)
		position, _ := slices.BinarySearch(f.Columns[from], j)
		l.sources = append(l.sources, source{from, position})
	}
	if stage < f.Last() {
		for _, j := range f.State[stage+1] {
			l.outgoing = append(l.outgoing, part.Column[j])
		}
		for _, j := range f.Linking[stage] {
			l.linking = append(l.linking, part.Column[j])
		}
	}
	return l
}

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
	affordable := math.Sqrt(2 * below / float64(end-first) / (state + 10))
	groups = min(widest, max(32, min(int(affordable), 8*int(state))))
	return groups, groups == widest
}

// divide cuts the level into pieces, and gives each node of the level above its own.
func (l *level) divide(tree *scenario.Tree, above *level) {
	size := staged.ChunkSize(l.span.Len())
	for k := range above.nodes {
		parent := &above.nodes[k]
		first, end := tree.Children(above.span.First + k)
		groups := min(above.groups, end-first)
		parent.covered, parent.state = make([]bool, groups), make([]float64, l.incoming)
		parent.pieces.First = len(l.pieces)
		for g := range groups {
			from := max(first+g*(end-first)/groups, l.span.First)
			to := max(from, min(first+(g+1)*(end-first)/groups, l.span.End))
			// A group gets a piece even where this process holds none of it.
			for at := from; at == from || at < to; at += size {
				l.pieces = append(l.pieces, newPiece(k, g, parallel.Span{First: at, End: min(at+size, to)}, l.incoming))
			}
		}
		parent.pieces.End = len(l.pieces)
	}
	first, count := 0, 0
	for k := range l.pieces {
		if count += l.pieces[k].nodes.Len(); count >= size || k == len(l.pieces)-1 {
			l.chunks = append(l.chunks, parallel.Span{First: first, End: k + 1})
			first, count = k+1, 0
		}
	}
}

// fix sets the incoming state.
func (l *level) fix(in *staged.Instance, state []float64) {
	for k, v := range state {
		in.SetBounds(k, v, v)
	}
}

// record copies a node's decisions into a plan, within their bounds, and returns
// the linear cost of bringing them there. Under a large penalty even the solver's
// tolerance is worth something.
func (l *level) record(in *staged.Instance, plan *staged.Plan, n int, x []float64) (cost float64) {
	own := plan.X.At(l.stage, n)
	lower, upper := in.Data.Lower[l.incoming:], in.Data.Upper[l.incoming:]
	for k, v := range x[l.incoming : l.incoming+l.own] {
		if own[k] = v; v < lower[k] || v > upper[k] {
			own[k] = max(lower[k], min(upper[k], v))
			cost += in.Data.Cost[l.incoming+k] * (own[k] - v)
		}
	}
	return cost
}
