package table

import (
	"math"
	"slices"
)

// scenarios collects the named scenarios of a fan or of paths.
type scenarios struct {
	*identifiers
	weights []float64
}

// note returns the number of a row's scenario.
func (s *scenarios) note(w *row) (int, error) {
	r := w.reader
	k, err := s.required(w, r.id)
	if err != nil {
		return 0, err
	}
	if k == len(s.weights) {
		if err := r.admit(k + 1); err != nil {
			return 0, err
		}
		s.weights = append(s.weights, unstated)
	}
	return k, w.noteProbability(&s.weights[k])
}

// checkWeights judges the probabilities of all scenarios, summed in an order that the rows do not affect.
func (r *reader) checkWeights(weights []float64, order []int32, name func(int) string) error {
	sum := 0.0
	for _, k := range order {
		if weights[k] == unstated {
			return r.lacksProbability(name(int(k)))
		}
		sum += weights[k]
	}
	if r.probability != absent {
		r.excess, r.lightest = math.Abs(sum-1), slices.Min(weights)
		if err := r.judgeSum("the scenarios", sum, 1); err != nil {
			return err
		}
	}
	return nil
}
