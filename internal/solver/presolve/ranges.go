package presolve

import (
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// ranges knows the least and the greatest value of each place, over the model
// and all nodes, however unlikely. It reads the data when it is first asked,
// which all processes do at the same point.
type ranges struct {
	problem *scenario.Problem
	among   parallel.Communicator
	share   parallel.Share
	// extremes has two numbers for each place: minus its least value, and its greatest.
	extremes []float64
	err      error
}

// extreme returns the least or the greatest value of a.
func (r *ranges) extreme(a affine, s side) float64 {
	if !a.random() {
		return a.base
	}
	if r.extremes == nil {
		r.read()
	}
	end := s.times(a.slope)
	return a.at(end.sign() * r.extremes[2*int(a.place)+int(end)])
}

// magnitude returns the greatest absolute value of a.
func (r *ranges) magnitude(a affine) float64 {
	return max(math.Abs(r.extreme(a, lower)), math.Abs(r.extreme(a, upper)))
}

func (r *ranges) read() {
	p := r.problem
	r.extremes = make([]float64, 0, 2*len(p.Places))
	for _, place := range p.Places {
		own := place.Value(p.Model)
		r.extremes = append(r.extremes, -own, own)
	}
	var changes []scenario.Change
	for _, held := range r.share.Nodes {
		for node := held.First; node < held.End; node++ {
			changes = p.Data.Changes(node, changes[:0])
			for _, c := range changes {
				pair := r.extremes[2*c.Place:]
				pair[lower], pair[upper] = max(pair[lower], -c.Value), max(pair[upper], c.Value)
			}
		}
	}
	r.err = r.among.Max(r.extremes)
}
