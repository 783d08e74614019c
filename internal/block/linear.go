package block

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/model"
)

// linear is the linear part of a block's usage, with a row for each of its slots.
type linear struct{ model.Sparse }

func newLinear(s *Shape, entries []model.Entry) linear {
	entries = slices.DeleteFunc(slices.Clone(entries), func(e model.Entry) bool { return e.Value == 0 })
	for k := range entries {
		entries[k].Row = s.Slot(entries[k].Row)
	}
	return linear{model.NewSparse(s.Variables, entries)}
}

// apply writes the rows' values at x and the sizes of their terms.
func (l linear) apply(x, value, terms []float64) {
	clear(value)
	clear(terms)
	for j, v := range x {
		rows, values := l.Column(j)
		for k, i := range rows {
			value[i] += values[k] * v
			terms[i] += math.Abs(values[k] * v)
		}
	}
}

// priced returns the cost of variable j with its usage at the prices.
func (l linear) priced(j int, cost float64, price []float64) float64 {
	rows, values := l.Column(j)
	terms := math.Abs(cost)
	for k, i := range rows {
		cost, terms = cost+values[k]*price[i], terms+math.Abs(values[k]*price[i])
	}
	return proof.Net(cost, terms)
}

// worth writes, for each row, the geometric mean of |cost/coefficient| where neither is 0.
func (l linear) worth(cost, worth []float64) {
	count := make([]float64, len(worth))
	clear(worth)
	for j, c := range cost {
		rows, values := l.Column(j)
		for k, i := range rows {
			if c != 0 && values[k] != 0 {
				worth[i] += math.Log(math.Abs(c / values[k]))
				count[i]++
			}
		}
	}
	for i, n := range count {
		if n > 0 {
			worth[i] = math.Exp(worth[i] / n)
		}
	}
}

// appendEntries adds a matrix's entries, moved down and to the right.
func appendEntries(entries []model.Entry, s *model.Sparse, down, right int) []model.Entry {
	for j := range len(s.Start) - 1 {
		rows, values := s.Column(j)
		for k, i := range rows {
			entries = append(entries, model.Entry{Row: down + int(i), Column: right + j, Value: values[k]})
		}
	}
	return entries
}
