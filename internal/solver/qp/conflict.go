package qp

import (
	"fmt"
	"math"
	"strings"
)

// DescribeConflict says which rows and bounds a proof of infeasibility rests on.
func DescribeConflict(p *Problem, proof *Solution, variable, row func(int) string) string {
	for j, lower := range p.Lower {
		if lower > p.Upper[j] {
			return fmt.Sprintf("the lower bound of %s exceeds its upper bound", variable(j))
		}
	}
	rows := Support(proof.RowDual)
	text := "rows " + List(rows, row) + " conflict"
	if len(rows) == 1 {
		text = "row " + row(rows[0]) + " cannot hold"
	}
	if bounds := List(Support(proof.ReducedCost), variable); bounds != "" {
		text += ", given the bounds of " + bounds
	}
	return text
}

// Noise is the share of a certificate or a direction that the solver's tolerances explain.
const Noise = 1e-7

// Support returns the positions at which a certificate is more than noise.
func Support(certificate []float64) (positions []int) {
	largest := 0.0
	for _, y := range certificate {
		largest = max(largest, math.Abs(y))
	}
	for i, y := range certificate {
		if math.Abs(y) > Noise*largest {
			positions = append(positions, i)
		}
	}
	return positions
}

// List joins the first few names that are not empty, and counts the rest.
func List(items []int, name func(int) string) string {
	const shown = 12
	var names []string
	for k, item := range items {
		if len(names) == shown {
			return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(items)-k)
		}
		if n := name(item); n != "" {
			names = append(names, n)
		}
	}
	return strings.Join(names, ", ")
}
