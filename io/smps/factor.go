package smps

import (
	"sort"

	"github.com/phedge/phedge/scenario"
)

// factor is a random vector, independent of all others: an element of INDEP or
// a block. It has outcomes if it is discrete, and sources if it is continuous.
type factor struct {
	name        description
	line, stage int
	// base has a value for each of the factor's places: that of the first
	// outcome, or the constant to which the sources add.
	base     []scenario.Change
	outcomes []outcome
	// cumulative is the probability of each outcome and those before it.
	cumulative []float64
	sources    []source
	// A continuous factor meets the core's values only once it is drawn.
	mode mode
	core []float64
}

type outcome struct {
	probability float64
	// patches are the values that differ from the factor's base.
	patches []patch
}

// source is a random number that adds to a factor's values, with these weights.
type source struct {
	quantile quantile
	weights  []patch
}

// patch is a number for one position of a factor's base.
type patch struct {
	position int
	value    float64
}

// appendOutcome appends the changes of a discrete factor's k-th outcome.
func (f *factor) appendOutcome(buf []scenario.Change, k int) []scenario.Change {
	start := len(buf)
	buf = append(buf, f.base...)
	for _, p := range f.outcomes[k].patches {
		buf[start+p.position].Value = p.value
	}
	return buf
}

// appendDraw appends the changes of a random outcome. uniform gives numbers between 0 and 1.
func (f *factor) appendDraw(buf []scenario.Change, uniform func() float64) []scenario.Change {
	if len(f.outcomes) > 0 {
		return f.appendOutcome(buf, sort.SearchFloat64s(f.cumulative, uniform()))
	}
	start := len(buf)
	buf = append(buf, f.base...)
	own := buf[start:]
	for _, s := range f.sources {
		x := s.quantile(uniform())
		for _, w := range s.weights {
			own[w.position].Value += float64(w.value * x)
		}
	}
	for k := range own {
		own[k].Value = f.mode.apply(f.core[k], own[k].Value)
	}
	return buf
}

// normalise scales the probabilities to add up to one, and returns their former sum.
func (f *factor) normalise() float64 {
	sum := 0.0
	for _, o := range f.outcomes {
		sum += o.probability
		f.cumulative = append(f.cumulative, sum)
	}
	for k := range f.outcomes {
		f.outcomes[k].probability /= sum
		f.cumulative[k] /= sum
	}
	return sum
}
