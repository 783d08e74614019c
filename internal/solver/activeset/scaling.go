package activeset

import (
	"math"
	"slices"
)

// An entry that is leftOverBits binary digits smaller than others of its column, and of its row, is what
// rounding has left of a zero. It stays in the matrix, but has no say in the scales.
const leftOverBits = 44

// exponent returns ⌊log₂|x|⌋ for a normal number.
func exponent(x float64) int { return int(math.Float64bits(x)>>52&0x7ff) - 1023 }

// power returns 2ᵉ, within limits that keep products of scales finite.
func power(e int) float64 { return math.Float64frombits(uint64(min(max(e, -200), 200)+1023) << 52) }

// nearestPower returns the power of two that is nearest to x > 0.
func nearestPower(x float64) float64 { return power(exponent(x * math.Sqrt2)) }

// chooseScales picks powers of two that bring the matrix near unit size, and
// small right-hand sides up to it.
func (d *data) chooseScales() {
	n, a := d.n, &d.a.byColumn
	d.scale = make([]float64, n+d.rows)
	for j, e := range d.balance() {
		d.scale[j] = power(int(math.Round(e)))
	}
	largest := d.scale[n:]
	clear(largest)
	for j := range int32(n) {
		index, value := a.Line(j)
		for k, i := range index {
			largest[i] = max(largest[i], math.Abs(value[k])*d.scale[j])
		}
	}
	for i, v := range largest {
		if largest[i] = 1; v > 0 {
			largest[i] = nearestPower(v)
		}
	}
	d.unit = d.smallUnit()
	for j := range d.scale {
		d.scale[j] *= d.unit
	}
	for j := range int32(n) {
		inQ := d.q.Start != nil && d.q.Start[j] < d.q.Start[j+1]
		open := d.lower[j] < 0 && math.IsInf(d.upper[j], 1) || d.lower[j] == 0 && d.upper[j] == 0
		if a.Start[j] == a.Start[j+1] && !inQ && open {
			d.loose = append(d.loose, j)
		}
	}
}

// balance returns log₂ of the column scales that, with suitable row scales,
// make Σ log²|a_ij| small (Curtis and Reid), by a few Gauss–Seidel passes.
func (d *data) balance() []float64 {
	a := &d.a.byColumn
	logs := make([]float32, len(a.Value))
	column, row, count := make([]float64, d.n), make([]float64, d.rows), make([]float64, d.rows)
	counts := d.significant()
	for k, v := range a.Value {
		if counts[k] {
			logs[k] = float32(math.Log2(math.Abs(v)))
			count[a.Index[k]]++
		}
	}
	for range 8 {
		clear(row)
		for j, c := range column {
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				if i := a.Index[k]; counts[k] {
					row[i] += (float64(logs[k]) + c) / count[i]
				}
			}
		}
		moved := 0.0
		for j, old := range column {
			sum, entries := 0.0, 0.0
			for k := a.Start[j]; k < a.Start[j+1]; k++ {
				if counts[k] {
					sum += row[a.Index[k]] - float64(logs[k])
					entries++
				}
			}
			column[j] = sum / max(entries, 1)
			moved = max(moved, math.Abs(column[j]-old))
		}
		if moved < 0.1 {
			break
		}
	}
	return column
}

// significant marks the entries that are neither zero nor left over.
func (d *data) significant() []bool {
	a := &d.a.byColumn
	marks, rows := make([]bool, len(a.Value)), make([]float64, d.rows)
	for k, i := range a.Index {
		rows[i] = max(rows[i], math.Abs(a.Value[k]))
	}
	for j := range int32(d.n) {
		index, value := a.Line(j)
		column := largest(value)
		for k, i := range index {
			marks[int(a.Start[j])+k] = math.Abs(value[k])*(1<<leftOverBits) > min(column, rows[i])
		}
	}
	return marks
}

// smallUnit returns the median size of the scaled bounds if that is below 1.
// Large bounds are no evidence: they often stand for infinity.
func (d *data) smallUnit() float64 {
	var sizes []int
	for j, s := range d.scale {
		for _, b := range [...]float64{d.lower[j], d.upper[j]} {
			if b != 0 && math.Abs(b) < huge {
				sizes = append(sizes, exponent(b/s))
			}
		}
	}
	if len(sizes) == 0 {
		return 1
	}
	slices.Sort(sizes)
	return power(min(0, max(-30, sizes[len(sizes)/2])))
}

func (d *data) applyScales() {
	for j, s := range d.scale {
		d.lower[j] /= s
		d.upper[j] /= s
	}
	for j := range int32(d.n) {
		s := d.scale[j]
		d.cost[j] *= s
		index, value := d.a.byColumn.Line(j)
		for k, i := range index {
			value[k] *= s / d.scale[d.n+int(i)]
		}
		if d.q.Start != nil {
			index, value = d.q.Line(j)
			for k, i := range index {
				value[k] *= s * d.scale[i]
			}
		}
	}
}
