package scenario

import (
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// history tells what each node of a problem learns in its own stage, whatever came
// before, so that the node can follow another parent.
type history struct {
	*Problem
	// learnt lists, by stage, the places that any of its nodes changes.
	learnt [][]int
	// relearnt lists those of them that an earlier stage after the first changes too.
	relearnt [][]int
	// known has each place's value at the root.
	known []float64
}

func newHistory(p *Problem) (*history, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.partial() {
		return nil, fault.Invalidf("scenario: this process holds only its share of the scenarios, and cannot build a tree from them all")
	}
	stages := p.Tree.Stages()
	h := &history{Problem: p, learnt: make([][]int, stages), relearnt: make([][]int, stages), known: make([]float64, len(p.Places))}
	p.Values(h.known, Root)
	latest := make([]int, len(p.Places))
	var changes []Change
	for stage := 1; stage < stages && p.Data != nil; stage++ {
		for n, end := p.Tree.StageNodes(stage); n < end; n++ {
			changes = p.Data.Changes(n, changes[:0])
			for _, c := range changes {
				if latest[c.Place] == stage {
					continue
				}
				if h.learnt[stage] = append(h.learnt[stage], c.Place); latest[c.Place] > 0 {
					h.relearnt[stage] = append(h.relearnt[stage], c.Place)
				}
				latest[c.Place] = stage
			}
		}
		slices.Sort(h.learnt[stage])
		slices.Sort(h.relearnt[stage])
	}
	return h, nil
}

// partial reports whether other processes hold some of the nodes' data.
func (p *Problem) partial() bool {
	d, ok := p.Data.(interface{ Partial() bool })
	return ok && d.Partial()
}

// Changes appends a node's own changes, and those that it inherits where another parent might give others.
func (h *history) Changes(node int, buf []Change) []Change {
	start, again := len(buf), h.relearnt[h.Tree.Stage(node)]
	if buf = h.Data.Changes(node, buf); len(again) == 0 {
		return buf
	}
	others := slices.DeleteFunc(buf[start:], func(c Change) bool {
		_, found := slices.BinarySearch(again, c.Place)
		return found
	})
	buf = buf[:start+len(others)]
	values := make([]float64, len(h.Places))
	h.Values(values, node)
	for _, k := range again {
		buf = append(buf, Change{k, values[k]})
	}
	return buf
}

// visit calls f with each node of a stage, counting from its first, and with the node's
// values in the places that the stage learns. These are valid during the call.
func (h *history) visit(stage int, f func(k int, values []float64)) {
	learnt := h.learnt[stage]
	positions, values := make([]int32, len(h.Places)), make([]float64, len(learnt))
	for position, k := range learnt {
		positions[k] = int32(position)
	}
	var changes []Change
	first, end := h.Tree.StageNodes(stage)
	for n := first; n < end; n++ {
		for position, k := range learnt {
			values[position] = h.known[k]
		}
		if len(learnt) > 0 {
			changes = h.Changes(n, changes[:0])
		}
		for _, c := range changes {
			values[positions[c.Place]] = c.Value
		}
		f(n-first, values)
	}
}

// onTree returns the problem on a tree whose nodes learn what their origins do.
func (h *history) onTree(tree *Tree, origins []int32) *Problem {
	q := *h.Problem
	if q.Tree = tree; q.Data != nil {
		q.Data = copied{h, origins}
	}
	return &q
}
