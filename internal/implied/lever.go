package implied

import (
	"math"
	"slices"

	"github.com/phedge/phedge/model"
)

const (
	// LeastLever is the ratio between two coefficients of a variable from which the larger one counts as a big M.
	LeastLever = 1000
	// A row of two continuous variables is a link of a chain from a ratio of leastLink on. Chains are followed for mostLinks.
	leastLink, mostLinks = 10, 16
)

// Levers returns the most that each continuous column makes, in another row, of a unit by which one of its
// rows is missed. Along a chain such as y ≤ 100·x and z ≤ 100·y the factors multiply. An integer column has 0.
func Levers(rows, columns int, column func(j int) ([]int32, []float64), integer func(j int) bool) []float64 {
	type end struct {
		column int
		size   float64
	}
	levers, counts, ends := make([]float64, columns), make([]int, rows), make([][2]end, rows)
	for j := range levers {
		index, values := column(j)
		if least, largest := sizes(values); !integer(j) {
			levers[j] = max(1, largest/least)
		}
		for k, i := range index {
			if values[k] != 0 {
				ends[i][counts[i]%2] = end{j, math.Abs(values[k])}
				counts[i]++
			}
		}
	}
	var links [][2]end
	for i, e := range ends {
		if e[0].size < e[1].size {
			e[0], e[1] = e[1], e[0]
		}
		if counts[i] == 2 && e[0].size >= leastLink*e[1].size && levers[e[0].column] > 0 {
			links = append(links, e)
		}
	}
	for pass, grown := 0, true; pass < mostLinks && grown; pass++ {
		grown = false
		for _, e := range links {
			if lever := e[0].size / e[1].size * levers[e[1].column]; lever > levers[e[0].column] {
				levers[e[0].column], grown = lever, true
			}
		}
	}
	return levers
}

// HasLever reports whether some continuous variable has a big M beside another coefficient.
func HasLever(m *model.Model) bool {
	return slices.ContainsFunc(leversOf(m), func(lever float64) bool { return lever > LeastLever })
}

func leversOf(m *model.Model) []float64 {
	return Levers(len(m.Rows), len(m.Variables), m.Matrix.Column, func(j int) bool { return m.Variables[j].Integer })
}

// sizes returns the least and the largest size of the coefficients other than zero.
func sizes(values []float64) (least, largest float64) {
	least = math.Inf(1)
	for _, a := range values {
		if a != 0 {
			least, largest = min(least, math.Abs(a)), max(largest, math.Abs(a))
		}
	}
	return least, largest
}
