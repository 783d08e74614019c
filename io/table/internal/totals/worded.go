package totals

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// byLabel looks anywhere for a row that is labelled as a statistic. Sorting may have moved it,
// and its values need not match: they may be out of date, or be those of some rows only.
func (s *Survey) byLabel() (found []Finding) {
	if len(s.scenarios) <= manyTerms {
		return nil
	}
	tried := 0
	for k := 0; k < len(s.scenarios) && tried < innerRows; k++ {
		if !slices.ContainsFunc(s.scenarios[k].labels[:], func(l label) bool { return l.means != none }) {
			continue
		}
		l := s.look(k, s.peersOf(k))
		// An extreme or a percentile is as often a scenario of stress.
		if l.standing == alike || slices.Contains([]statistic{none, minimum, maximum, quantile}, l.means) {
			continue
		}
		tried++
		values, others := s.valuesOf(k), s.samples(func(other int) bool { return other != k })
		switch matched := s.judge(k, l, values, others, l.means); {
		case l.means == sum && dwarfs(values, others):
			found = append(found, s.finding(k, Doubtful, "it is labelled as a total, and is far larger than the others"))
		case l.means == sum:
		case l.standing == odd && matched.Verdict == Summary:
			found = append(found, matched)
		case l.standing == odd:
			found = append(found, s.finding(k, Doubtful, "it is labelled as a statistic, unlike the others"))
		case matched.Verdict == Summary && matched.chance < unusual:
			matched.Verdict = Doubtful
			found = append(found, matched)
		}
	}
	return found
}

// dwarfs reports whether most of a row's values are over twice the size of any other in their series.
func dwarfs(values []float64, others []sample) bool {
	compared, larger := 0, 0
	for k, x := range others {
		if math.IsNaN(values[k]) || x.terms() < manyTerms {
			continue
		}
		compared++
		if math.Abs(values[k]) > 2*floats.Norm(x, math.Inf(1)) {
			larger++
		}
	}
	return 2*larger > compared
}
