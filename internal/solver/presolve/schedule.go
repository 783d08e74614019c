package presolve

import "slices"

// schedule sorts dual steps into as few rounds as their dependencies allow.
// Between two rounds the processes add up the trunk's reduced costs, in one call.
type schedule struct {
	duals *duals
	// rowWritten and rowUsed give the last round that changes a row's multipliers,
	// and the last that changes or reads them.
	rowWritten, rowUsed []int32
	// costReady gives the round from which a variable's reduced cost is complete,
	// and costRead the last that reads it.
	costReady, costRead []int32
}

// rounds returns the steps in an order that undoes them.
func (d *duals) rounds(steps []dualStep) [][]dualStep {
	rows, columns := len(d.y.stages), len(d.d.stages)
	s := &schedule{d, make([]int32, rows), make([]int32, rows), make([]int32, columns), make([]int32, columns)}
	var rounds [][]dualStep
	for _, step := range slices.Backward(steps) {
		round := int(step.book(s))
		for len(rounds) <= round {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], step)
	}
	return rounds
}

// change books a step that changes a row's multipliers. It reads the reduced costs
// of some terms' variables, and adds to those of others.
func (s *schedule) change(i int32, reads, adds []term) int32 {
	round := s.rowUsed[i]
	for _, t := range reads {
		round = max(round, s.costReady[t.column], s.costRead[t.column])
	}
	for _, t := range adds {
		round = max(round, s.costRead[t.column])
	}
	for _, t := range reads {
		s.costRead[t.column] = round
	}
	s.rowUsed[i], s.rowWritten[i] = round, round
	s.addTo(adds, round)
	return round
}

// addTo notes that the reduced costs of the terms' variables change in a round.
func (s *schedule) addTo(terms []term, round int32) {
	for k := range terms {
		t, ready := &terms[k], round
		if s.duals.crosses(t) {
			ready++
		}
		s.costReady[t.column] = max(s.costReady[t.column], ready)
	}
}
