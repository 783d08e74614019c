// Package totals finds the rows of a table that sum up other rows, and so are no scenarios.
//
// No sign decides alone, for 10, 20, 30 are three scenarios, and one may be named
// "mean". A row's values are compared with the statistics of the others, and the
// less its label, formulas and position set it apart, the less likely must the match be by chance.
package totals

import "math"

// MostLabels is how many of a row's cells may serve as its label.
const MostLabels = 4

// A few series tell as much as all, so the later ones are dropped as the table grows.
const (
	mostSeries = 256
	mostValues = 1 << 20
)

// Row is a row of the table.
type Row struct {
	// At is its line or row in the file, and Scenario counts from 0 in the order of first appearance.
	At, Scenario int
	// Labels are the identifier, if there is one, and cells that the model does not use.
	// They are read on a scenario's first row alone.
	Labels []string
	// Key is the same for the rows that give their scenarios the same numbers: it has the stage and the names.
	Key []byte
	// Values has NaN for a blank.
	Values []float64
	// Summed counts the rows that its formulas sum up.
	Summed int
	// Weighted reports that the probabilities count on this row, which makes it a scenario.
	Weighted bool
}

// Survey collects the rows of one file.
type Survey struct {
	// named reports that the first label is the identifier.
	named     bool
	scenarios []scenario
	// A series is one column of the rows with one key. keys gives the first of each key's.
	series [][]entry
	keys   map[string]int
	// kept limits the series, and values counts their entries.
	kept, values int
	// last is where the row above stood, and above has the labels of the latest scenario.
	last  int
	above [MostLabels]label
}

type scenario struct {
	labels [MostLabels]label
	// number is the first label's value, or NaN.
	number     float64
	at, summed int32
	// apart reports an empty row above it, and blank that it has no value.
	apart, blank, weighted bool
}

type entry struct {
	scenario int
	value    float64
}

// NewSurvey starts on a table, whose scenarios are named or else a row each.
func NewSurvey(named bool) *Survey {
	return &Survey{named: named, keys: make(map[string]int), kept: mostSeries}
}

// Scenarios counts those met so far.
func (s *Survey) Scenarios() int { return len(s.scenarios) }

// Add takes the next row.
func (s *Survey) Add(row Row) {
	if row.Scenario == len(s.scenarios) {
		fresh := scenario{at: int32(row.At), summed: int32(row.Summed), apart: s.last > 0 && row.At > s.last+1, blank: true, number: math.NaN()}
		for k, text := range row.Labels {
			fresh.labels[k] = readLabel(text, s.above[k])
		}
		s.above = fresh.labels
		if len(row.Labels) > 0 {
			fresh.number = labelNumber(row.Labels[0])
		}
		s.scenarios = append(s.scenarios, fresh)
	}
	own := &s.scenarios[row.Scenario]
	s.last, own.summed, own.weighted = row.At, min(own.summed, int32(row.Summed)), own.weighted || row.Weighted
	first, known := s.keys[string(row.Key)]
	if !known {
		first = len(s.series)
	}
	if !known && first < s.kept {
		s.keys[string(row.Key)] = first
		s.series = append(s.series, make([][]entry, min(len(row.Values), s.kept-first))...)
	}
	for k, value := range row.Values {
		own.blank = own.blank && math.IsNaN(value)
		if first+k < len(s.series) && !math.IsNaN(value-value) {
			s.series[first+k], s.values = append(s.series[first+k], entry{row.Scenario, value}), s.values+1
		}
	}
	for s.values > mostValues && len(s.series) > 1 {
		s.kept = len(s.series) - 1
		s.values -= len(s.series[s.kept])
		s.series[s.kept], s.series = nil, s.series[:s.kept]
	}
}
