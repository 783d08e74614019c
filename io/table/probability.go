package table

import (
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
)

const (
	// A sum of probabilities further than slack from its due is an error, and
	// one further than noise is worth a warning.
	slack = 0.02 + 1e-12
	noise = 1e-5
	// unstated is the probability of what no row has yet given one.
	unstated = -1
)

// noteProbability takes a row's probability, if it has one, for its scenario or node.
func (w *row) noteProbability(known *float64) error {
	r := w.reader
	if r.probability == absent {
		*known = 1
	}
	if r.probability == absent || w.null(r.probability) {
		return nil
	}
	p, err := w.number(r.probability)
	switch {
	case err != nil:
		return err
	case p < 0:
		return w.fault("give one from 0 to 1", "the probability %v is negative", p)
	case math.IsInf(p, 1):
		return w.fault("give one from 0 to 1", "the probability is infinite")
	case *known != unstated && math.Abs(p-*known) > 1e-9*max(p, *known):
		return w.fault("give all its rows the same one", "%s %s has the probability %v here, but %v in an earlier row",
			r.noun(), fault.Quote(w.cells[r.id].String()), p, *known)
	}
	// Unlike the first or the last, the greatest does not depend on the order of the rows.
	*known = max(*known, p+0)
	return nil
}

func (r *reader) noun() string {
	if r.layout == nodes {
		return "node"
	}
	return "scenario"
}

func (r *reader) lacksProbability(id string) error {
	return r.blameIdentifier(id, "give it one in column "+r.quote(r.probability), "%s %s has no probability", r.noun(), fault.Quote(id))
}

// judgeSum refuses a sum that is far from its due, and warns of one that is a little off.
func (r *reader) judgeSum(of string, sum, due float64) *fault.Input {
	cause := fmt.Sprintf("the probabilities of %s add up to %.6g", of, sum)
	switch off := deviation(sum, due); {
	case off > slack && deviation(sum, 100*due) <= slack:
		return &fault.Input{Cause: cause, Remedy: "divide them by 100, or write a % after each"}
	case off > slack:
		return &fault.Input{Cause: fmt.Sprintf("%s, not %.6g", cause, due), Remedy: "make them add up, and check that no rows are missing"}
	case off > noise:
		r.warn(warning.RescaledProbabilities, "%s.\nThey are rescaled to %.6g.\nCheck that no rows are missing, or give more digits.", cause, due)
	}
	return nil
}

func deviation(sum, due float64) float64 {
	if sum == due {
		return 0
	}
	return math.Abs(sum-due) / due
}

// families visits each run of siblings, first to end−1, with the sum of its weights.
func families(parents []int32, weights []float64, visit func(first, end int, sum float64)) {
	for first, end := 1, 1; first < len(parents); first = end {
		sum := 0.0
		for ; end < len(parents) && parents[end] == parents[first]; end++ {
			sum += weights[end]
		}
		visit(first, end, sum)
	}
}

// condition turns weights into probabilities given the parent. Siblings that
// all have weight zero get equal shares.
func condition(parents []int32, weights []float64) {
	families(parents, weights, func(first, end int, sum float64) {
		for n := first; n < end; n++ {
			if weights[n] /= sum; sum == 0 {
				weights[n] = 1 / float64(end-first)
			}
		}
	})
}

// misfit is how badly a tree's probabilities add up under one reading.
type misfit struct {
	// wrong counts the families past the slack, and the rest describes the worst.
	wrong, parent int
	off, sum, due float64
}

func (m *misfit) note(parent int, sum, due float64) {
	off := deviation(sum, due)
	if off > slack {
		m.wrong++
	}
	if off > m.off {
		m.parent, m.off, m.sum, m.due = parent, off, sum, due
	}
}

// bestFit reads a tree's probabilities as conditional and as absolute, and
// returns the misfit of the better reading. Both give the same problem, for
// either way a node's share is its weight over its family's.
func bestFit(parents []int32, weights []float64, given func(node int) bool) misfit {
	var conditional, absolute misfit
	families(parents, weights, func(first, _ int, sum float64) {
		parent := int(parents[first])
		if given(first) && (sum > 0 || weights[parent] > 0) {
			conditional.note(parent, sum, 1)
			absolute.note(parent, sum, weights[parent])
		}
	})
	if absolute.wrong < conditional.wrong || absolute.wrong == conditional.wrong && absolute.off < conditional.off {
		return absolute
	}
	return conditional
}
