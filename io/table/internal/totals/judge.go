package totals

import (
	"fmt"
	"math"
	"slices"
)

// Verdict says what to make of a row.
type Verdict uint8

// The verdicts, from the weakest.
const (
	Scenario Verdict = iota
	Doubtful
	Summary
)

// Finding is the row that most looks like a summary of others.
type Finding struct {
	Verdict Verdict
	At      int
	// Reason completes "the row looks like a total or a statistic:".
	Reason string
	// chance is that of the match, if there is one.
	chance float64
}

const (
	// tailRows is the most rows of statistics below a table, and innerRows the most that are tried within it.
	tailRows, innerRows = 16, 32
	// peerRows is how many scenarios tell what labels are usual.
	peerRows = 200
	// Two values have a sum or a mean in many honest tables, so a match counts from this many.
	manyTerms = 3
)

// The chances below which a match is no accident.
const (
	unusual    = 0.1
	unlikely   = 0.02
	remarkable = 0.001
)

// Find returns the strongest finding, and of those the first.
func (s *Survey) Find() (found Finding) {
	for _, f := range slices.Concat(s.byFormula(), s.atHead(), s.inside(), s.atTail(), s.byLabel()) {
		if f.Verdict > found.Verdict || f.Verdict == found.Verdict && f.At < found.At {
			found = f
		}
	}
	return found
}

func (s *Survey) finding(k int, verdict Verdict, reason string) Finding {
	if s.scenarios[k].weighted {
		verdict = Scenario
	}
	return Finding{Verdict: verdict, At: int(s.scenarios[k].at), Reason: reason}
}

// peersOf returns the scenarios above one or, if those are too few to form a series, the ones below.
func (s *Survey) peersOf(k int) []scenario {
	if k < 2 {
		return s.scenarios[k+1:]
	}
	return s.scenarios[:k]
}

// byFormula passes over a row that is labelled like the others: that is a forecast from them.
func (s *Survey) byFormula() (found []Finding) {
	for k, own := range s.scenarios {
		if own.summed < 2 {
			continue
		}
		if look := s.look(k, s.peersOf(k)); look.standing == odd || look.standing != alike && own.summed >= manyTerms {
			found = append(found, s.finding(k, Summary, fmt.Sprintf("its formula sums up %d other rows", own.summed)))
		}
	}
	return found
}

// atTail tries each of the last scenarios as the first row of a block of statistics.
func (s *Survey) atTail() (found []Finding) {
	n := len(s.scenarios)
	for first := max(1, n-tailRows); first < n; first++ {
		peers := s.scenarios[:first]
		looks := make([]look, n-first)
		for k := range looks {
			looks[k] = s.look(first+k, peers)
		}
		if len(looks) > 1 && slices.ContainsFunc(looks, func(l look) bool { return l.standing == alike }) {
			continue
		}
		found = append(found, s.judgeBlock(first, looks)...)
	}
	return found
}

// judgeBlock judges the scenarios from first on, against those above.
func (s *Survey) judgeBlock(first int, looks []look) (found []Finding) {
	samples := s.samples(func(k int) bool { return k < first })
	// Unless its first row stands out, the block may begin anywhere, and so has more tries at a match.
	opens := looks[0].marked() || looks[0].standing == apart || s.scenarios[first].blank
	doubtful := 0
	for k, l := range looks {
		if k > 0 && !l.marked() {
			continue
		}
		f := s.judge(first+k, l, s.valuesOf(first+k), samples, l.statistics()...)
		if k > 0 && !opens && f.chance >= unlikely {
			f.Verdict = Scenario
		}
		declared := l.total || k == 0 && l.means != none && l.standing == apart
		if f.Verdict == Scenario && !declared {
			continue
		}
		last := s.endsTable(first+k+1, looks[k+1:], samples)
		if f.Verdict != Summary && declared && last {
			f = s.finding(first+k, Summary, "its label and its place at the end say so")
		}
		if f.Verdict == Doubtful && l.marked() {
			doubtful++
		}
		if last || l.means == sum || l.standing == odd {
			found = append(found, f)
		}
	}
	// Two such rows are no accident.
	for k := range found {
		if doubtful > 1 && found[k].Verdict == Doubtful {
			found[k].Verdict = Summary
		}
	}
	return found
}

// endsTable reports whether none of the rows from first on looks like a scenario.
func (s *Survey) endsTable(first int, looks []look, samples []sample) bool {
	for k, l := range looks {
		values := s.valuesOf(first + k)
		matches := func(of statistic) bool {
			_, ok := matchRow(values, samples, of)
			return ok
		}
		if !l.marked() && !s.scenarios[first+k].blank && !slices.ContainsFunc(unworded, matches) {
			return false
		}
	}
	return true
}

// atHead looks for totals above the table. A mean there is more often the base case, so it takes more to doubt it.
func (s *Survey) atHead() (found []Finding) {
	end := 1
	for end < min(len(s.scenarios), tailRows) && s.scenarios[end].labels[0].means != none {
		end++
	}
	if len(s.scenarios) < end+2 {
		return nil
	}
	samples := s.samples(func(k int) bool { return k >= end })
	for k := range end {
		l, values := s.look(k, s.scenarios[end:]), s.valuesOf(k)
		if l.standing == alike {
			continue
		}
		if l.total && l.standing == odd {
			found = append(found, s.finding(k, Summary, "its label and its place at the top say so"))
		}
		if k == 0 || l.means == sum {
			found = append(found, s.judge(k, l, values, samples, sum))
		}
		if l.means != none && len(s.scenarios)-end >= manyTerms {
			f := s.judge(k, l, values, samples, l.statistics()...)
			if l.standing != odd && l.means != sum {
				f.Verdict = min(f.Verdict, Doubtful)
			}
			found = append(found, f)
		}
	}
	return found
}

// inside looks between the scenarios for a subtotal of those above, and for a total that sorting has moved there.
func (s *Survey) inside() (found []Finding) {
	tried := 0
	for k := 1; k < len(s.scenarios)-1 && tried < innerRows; k++ {
		if s.scenarios[k].labels == s.scenarios[k-1].labels {
			continue
		}
		if !slices.ContainsFunc(s.scenarios[k].labels[:], func(l label) bool { return l.means != none }) && !s.breaksSeries(k) {
			continue
		}
		l := s.look(k, s.scenarios[:k])
		if l.means != sum && l.standing != odd {
			continue
		}
		tried++
		values, above := s.valuesOf(k), s.samples(func(other int) bool { return other < k })
		for _, f := range []Finding{
			s.judge(k, l, values, above, sum),
			s.judge(k, l, values, s.samples(func(other int) bool { return other != k }), sum),
			s.judge(k, l, values, above, mean),
		} {
			if f.Verdict == Summary {
				found = append(found, f)
			}
		}
	}
	return found
}

// breaksSeries reports whether a row has another kind of label than the two above, which is quicker to tell than its look.
func (s *Survey) breaksSeries(k int) bool {
	for column, own := range s.scenarios[k].labels {
		if before := s.scenarios[k-1].labels[column]; k > 1 && before.form == serial && before.shape != own.shape && before == s.scenarios[k-2].labels[column] {
			return true
		}
	}
	return false
}

// judge returns the strongest finding that a match with one of these statistics gives.
func (s *Survey) judge(k int, l look, values []float64, samples []sample, statistics ...statistic) (found Finding) {
	for _, of := range statistics {
		if l.means != none && !slices.Contains(l.statistics(), of) {
			continue
		}
		if m, ok := matchRow(values, samples, of); ok && s.weigh(l, m) > found.Verdict {
			found = s.finding(k, s.weigh(l, m), fmt.Sprintf("it holds the %v of %d other rows", of, m.terms))
			found.chance = m.chance
		}
	}
	return found
}

// weigh sets the strength of a match against the row's looks.
func (s *Survey) weigh(l look, m match) Verdict {
	many := m.terms >= manyTerms
	switch {
	case l.means != none:
		return verdict(many || m.of == sum || l.standing == odd, true)
	case l.standing == odd && m.of == sum:
		return verdict(many && m.exact || m.chance < unusual, true)
	case l.standing == odd && m.of.picks():
		return verdict(false, many)
	case l.standing == odd:
		return verdict(many && (m.chance < unlikely || m.of == mean && m.exact && m.chance < 1), many && m.exact || m.chance < unusual)
	case !many:
		return Scenario
	case l.standing == alike && s.named:
		return verdict(false, m.of == sum && m.chance < unlikely)
	case m.of == sum:
		return verdict(m.chance < unlikely || l.standing == apart && m.exact, m.chance < unusual || m.exact && m.terms > manyTerms+1)
	case l.standing == alike:
		return Scenario
	case l.standing == apart:
		return verdict(m.chance < unusual, m.exact && m.chance < 1)
	}
	return verdict(m.chance < remarkable || m.exact && m.finer, m.exact && m.chance < unlikely/2)
}

func verdict(summary, doubtful bool) Verdict {
	switch {
	case summary:
		return Summary
	case doubtful:
		return Doubtful
	}
	return Scenario
}

// samples returns, for each series, its values in some scenarios.
func (s *Survey) samples(among func(scenario int) bool) []sample {
	samples := make([]sample, len(s.series))
	for k, series := range s.series {
		samples[k] = make(sample, 0, len(series))
		for _, e := range series {
			if among(e.scenario) {
				samples[k] = append(samples[k], e.value)
			}
		}
	}
	return samples
}

// valuesOf returns a scenario's value in each series, or NaN.
func (s *Survey) valuesOf(scenario int) []float64 {
	values := slices.Repeat([]float64{math.NaN()}, len(s.series))
	for k, series := range s.series {
		for _, e := range slices.Backward(series) {
			if e.scenario == scenario {
				values[k] = e.value
				break
			}
		}
	}
	return values
}
