package totals

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"
)

type statistic uint8

const (
	none statistic = iota
	sum
	mean
	deviation
	variance
	median
	minimum
	maximum
	quantile
	count
	span
	// unchecked is any statistic that is known by its name alone.
	unchecked
)

func (s statistic) String() string {
	return [...]string{"", "sum", "mean", "standard deviation", "variance", "median", "minimum", "maximum", "percentile", "count", "range", "statistic"}[s]
}

// picks reports whether the statistic is often one of the values, or a small whole number. A match then says little.
func (s statistic) picks() bool { return s >= median }

// sample is the values of one series in the scenarios that a row may sum up.
type sample []float64

// of returns the values that a statistic may take, by its several definitions. There are none
// if a match would mean nothing, as for the mean of equal values.
func (x sample) of(s statistic) []float64 {
	n := float64(len(x))
	if s == sum && x.terms() > 1 {
		return []float64{floats.Sum(x)}
	}
	if s == sum || len(x) < 2 || floats.Min(x) == floats.Max(x) {
		return nil
	}
	switch s {
	case mean:
		return []float64{stat.Mean(x, nil)}
	case deviation:
		return []float64{stat.StdDev(x, nil), stat.PopStdDev(x, nil)}
	case variance:
		return []float64{stat.Variance(x, nil), stat.PopVariance(x, nil)}
	case median:
		return x.quantiles(0.5)
	case minimum:
		return []float64{floats.Min(x)}
	case maximum:
		return []float64{floats.Max(x)}
	case span:
		return []float64{floats.Max(x) - floats.Min(x)}
	case unchecked:
		return nil
	case quantile:
		return x.quantiles(0.01, 0.05, 0.1, 0.2, 0.25, 0.5, 0.75, 0.8, 0.9, 0.95, 0.99)
	}
	return []float64{n}
}

func (x sample) terms() int { return floats.Count(func(v float64) bool { return v != 0 }, x) }

// quantiles interpolates as Excel, pandas and R do by default, which gonum does not.
func (x sample) quantiles(levels ...float64) (values []float64) {
	sorted := slices.Clone(x)
	slices.Sort(sorted)
	for _, level := range levels {
		below, part := math.Modf(level * float64(len(x)-1))
		values = append(values, (1-part)*sorted[int(below)]+part*sorted[int(below)+1])
	}
	return values
}

// roundoff is relative. Spreadsheets keep 15 digits, and export about 10.
const roundoff = 1e-9

func same(a, b float64) bool { return math.Abs(a-b) <= roundoff*max(math.Abs(a), math.Abs(b)) }

// lastDigit returns the place value of a number's last decimal, or 1 if it has none.
func lastDigit(v float64) float64 {
	_, decimals, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return math.Pow10(-len(decimals))
}

// step returns the spacing of the coarsest grid that holds the first values and v: 10 for 10, 20 and 60.
func (x sample) step(v float64) float64 {
	const looked = 100
	values, unit := append(slices.Clone(x[:min(len(x), looked)]), v), 1.0
	for _, value := range values {
		unit = min(unit, lastDigit(value))
	}
	divisor := 0.0
	for _, value := range values {
		for rest := math.Round(math.Abs(value) / unit); rest >= 1 && !math.IsInf(rest, 0); {
			divisor, rest = rest, math.Mod(divisor, rest)
		}
	}
	return divisor * unit
}

// compare reports whether v is a statistic of the sample, exactly or as rounded for
// display. chance is about the probability that a value of its own would come as near.
func (x sample) compare(v float64, s statistic, due []float64) (chance float64, exact, ok bool) {
	const mostRounding = 0.01
	slack := lastDigit(v) / 2 * (1 + 1e-6)
	if s == sum {
		slack *= math.Sqrt(float64(len(x))) // Its terms are rounded too.
	}
	if slack > mostRounding*math.Abs(v) || s.picks() && lastDigit(v) == 1 {
		slack = 0
	}
	exact = slices.ContainsFunc(due, func(d float64) bool { return same(v, d) })
	if !exact && !slices.ContainsFunc(due, func(d float64) bool { return math.Abs(v-d) <= slack }) {
		return 1, false, false
	}
	// The middle of a symmetric set of scenarios is its mean by design.
	if s.picks() || s == mean && same(due[0], x.quantiles(0.5)[0]) {
		return 1, exact, true
	}
	width, spread := max(x.step(v), roundoff*math.Abs(v)), stat.StdDev(x, nil)
	if !exact {
		width = max(width, 2*slack)
	}
	if s == sum {
		// A scenario is seldom several times the largest of the others.
		outlier := max(1, math.Abs(v)/floats.Norm(x, math.Inf(1))-1)
		spread = max(spread, math.Abs(v)*outlier*outlier)
	}
	repeats := floats.Count(func(other float64) bool { return other == v }, x)
	return min(1, max(width/spread, float64(repeats)/float64(len(x)))), exact, true
}

// match is how a row compares with a statistic of other rows.
type match struct {
	of     statistic
	chance float64
	exact  bool
	// finer reports more decimals than any of the other rows has, as division leaves.
	finer bool
	// terms counts the values that went into the statistic, in the series that has most.
	terms int
}

// matchRow compares a row's values with their samples. Half of them may differ, for
// a row of totals often has a ratio in it too, or a mean. NaN is a blank.
func matchRow(values []float64, samples []sample, s statistic) (m match, ok bool) {
	m = match{of: s, exact: true}
	compared, matched, logChance := 0, 0, 0.0
	for k, x := range samples {
		if math.IsNaN(values[k]) {
			continue
		}
		due := x.of(s)
		if due == nil {
			continue
		}
		chance, exact, ok := x.compare(values[k], s, due)
		if !ok && s == sum && x.isAverage(values[k]) {
			continue
		}
		if compared++; !ok {
			continue
		}
		m.finer = m.finer || chance < unusual && !slices.ContainsFunc(x, func(other float64) bool { return lastDigit(other) <= lastDigit(values[k]) })
		terms := len(x)
		if s == sum {
			terms = x.terms()
		}
		matched, logChance, m.exact, m.terms = matched+1, logChance+math.Log(chance), m.exact && exact, max(m.terms, terms)
	}
	if matched == 0 || 2*matched < compared || s.picks() && matched < compared {
		return m, false
	}
	m.chance = min(1, math.Exp(logChance+combin.LogGeneralizedBinomial(float64(compared), float64(matched))))
	m.exact = m.exact && matched == compared
	return m, true
}

// isAverage reports whether v is the mean of values that differ, as a price is beside a total.
func (x sample) isAverage(v float64) bool {
	due := x.of(mean)
	if due == nil {
		return false
	}
	_, _, ok := x.compare(v, mean, due)
	return ok
}
