package staged

import (
	"math"
	"slices"
)

const (
	// scalingSweeps is enough for the factors to settle within a power of two.
	scalingSweeps = 12
	// A number that lies precisionBits below the median is rounding noise. No other is
	// scaled to less than 2^−smallestBits, which keeps it far from the solver's tolerances.
	precisionBits, smallestBits = 53, 8
)

// chooseScale finds the powers of two that bring coefficients, right-hand sides
// and costs near one. Columns go first and costs last, so the result hardly depends on the
// units of the variables or of the objective.
func (f *Form) chooseScale() {
	c := &f.Core
	column, row := f.balanceMatrix()
	var sizes []float64
	for i, r := range row {
		sizes = appendLogs(sizes, r, c.RowLower[i], c.RowUpper[i])
	}
	if len(sizes) == 0 {
		for j, s := range column {
			sizes = appendLogs(sizes, -s, c.Lower[j], c.Upper[j])
		}
	}
	size := unit(sizes)
	for i := range row {
		row[i] -= size
	}
	var costs []float64
	for j := range column {
		column[j] += size
		if f.constrained(j) {
			costs = appendLogs(costs, column[j], c.Cost[j])
			if k := c.Q.Find(j, j); k >= 0 {
				costs = appendLogs(costs, 2*column[j], c.Q.Value[k])
			}
		}
	}
	objective := unit(costs)
	for j := range column {
		// A column in no row has only its cost to go by, and gets the median one.
		if !f.constrained(j) && c.Cost[j] != 0 && len(costs) > 0 {
			column[j] = costs[len(costs)/2] - math.Log2(math.Abs(c.Cost[j]))
		}
	}
	f.ColumnScale, f.RowScale, f.CostScale = powers(column), powers(row), math.Exp2(math.Round(objective))
}

// constrained reports whether a column occurs in any row.
func (f *Form) constrained(j int) bool {
	_, values := f.Core.A.Column(j)
	return slices.ContainsFunc(values, func(v float64) bool { return v != 0 })
}

// balanceMatrix returns log₂ of the factors that bring the geometric mean of
// each column and each row near one.
func (f *Form) balanceMatrix() (column, row []float64) {
	a := &f.Core.A
	column, row = make([]float64, len(f.Core.Cost)), make([]float64, len(f.Core.RowLower))
	logs, count, sum := make([]float64, len(a.Value)), make([]float64, len(row)), make([]float64, len(row))
	for k, v := range a.Value {
		if v != 0 {
			logs[k] = math.Log2(math.Abs(v))
			count[a.Index[k]]++
		}
	}
	for range scalingSweeps {
		clear(sum)
		for j := range column {
			total, n := 0.0, 0.0
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				if a.Value[k] != 0 {
					total += logs[k] + row[a.Index[k]]
					n++
				}
			}
			column[j] = -total / max(n, 1)
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				if a.Value[k] != 0 {
					sum[a.Index[k]] += logs[k] + column[j]
				}
			}
		}
		for i := range row {
			row[i] = -sum[i] / max(count[i], 1)
		}
	}
	return column, row
}

func (f *Form) applyScale() {
	c := &f.Core
	for j, s := range f.ColumnScale {
		c.Cost[j] *= s / f.CostScale
		c.Lower[j] /= s
		c.Upper[j] /= s
		rows, values := c.A.Column(j)
		for k, i := range rows {
			values[k] *= s * f.RowScale[i]
		}
		rows, values = c.Q.Column(j)
		for k, i := range rows {
			values[k] *= s * f.ColumnScale[i] / f.CostScale
		}
	}
	for i, r := range f.RowScale {
		c.RowLower[i] *= r
		c.RowUpper[i] *= r
	}
	f.Constant /= f.CostScale
	for k := range f.Expected {
		e := &f.Expected[k]
		e.Lower, e.Upper = e.Lower/f.ColumnScale[e.Column], e.Upper/f.ColumnScale[e.Column]
	}
	for k := range f.targets {
		switch t := &f.targets[k]; t.kind {
		case coefficient:
			t.factor *= f.RowScale[t.row] * f.ColumnScale[t.column]
		case rowBounds:
			r := f.RowScale[t.row]
			t.factor, t.below, t.above = r*t.factor, r*t.below, r*t.above
		case cost:
			t.factor *= f.ColumnScale[t.column] / f.CostScale
		case lowerBound, upperBound:
			t.factor /= f.ColumnScale[t.column]
		}
	}
}

// appendLogs appends shift + log₂|v| for each finite v other than zero.
func appendLogs(logs []float64, shift float64, values ...float64) []float64 {
	for _, v := range values {
		if v != 0 && !math.IsInf(v, 0) {
			logs = append(logs, shift+math.Log2(math.Abs(v)))
		}
	}
	return logs
}

// unit returns the logarithm of the size that is to become one, or 0 for none.
// That is the median, unless it would take the smallest down to the solver's
// tolerances: most of a model's numbers may be big-M limits and penalties, and
// large numbers do less harm than small ones. It sorts its argument.
func unit(logs []float64) float64 {
	if len(logs) == 0 {
		return 0
	}
	slices.Sort(logs)
	median := logs[len(logs)/2]
	smallest, _ := slices.BinarySearch(logs, median-precisionBits)
	return min(median, logs[smallest]+smallestBits)
}

func powers(logs []float64) []float64 {
	for k, l := range logs {
		logs[k] = math.Exp2(math.Round(l))
	}
	return logs
}
