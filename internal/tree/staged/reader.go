package staged

import "github.com/phedge/phedge/scenario"

// Reader gives the data known at each node. It remembers the last path, so
// going through siblings costs their own changes only. It serves one goroutine.
type Reader struct {
	problem *scenario.Problem
	// values[t+1] is the data at nodes[t], and values[0] the model's own.
	values  [][]float64
	nodes   []int
	changes []scenario.Change
}

// NewReader returns a reader of p's data.
func NewReader(p *scenario.Problem) *Reader {
	r := &Reader{problem: p, values: make([][]float64, p.Tree.Stages()+1), nodes: make([]int, p.Tree.Stages())}
	r.values[0] = make([]float64, len(p.Places))
	for k, place := range p.Places {
		r.values[0][k] = place.Value(p.Model)
	}
	for t := range r.nodes {
		r.nodes[t] = -1
	}
	return r
}

// At returns the value of each place at a node of that stage. The slice is
// valid until the next call.
func (r *Reader) At(stage, node int) []float64 {
	if stage < 0 || r.problem.Data == nil {
		return r.values[0]
	}
	if r.nodes[stage] != node {
		values := append(r.values[stage+1][:0], r.At(stage-1, r.problem.Tree.Parent(node))...)
		r.changes = r.problem.Data.Changes(node, r.changes[:0])
		for _, c := range r.changes {
			values[c.Place] = c.Value
		}
		r.values[stage+1], r.nodes[stage] = values, node
	}
	return r.values[stage+1]
}
