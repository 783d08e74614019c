package staged

import (
	"fmt"
	"math"
	"strings"

	"github.com/phedge/phedge/internal/solver/qp"
)

// VariableName returns a column's name, or "" for an auxiliary one.
func (f *Form) VariableName(column int) string {
	if variables := f.Problem.Model.Variables; column < len(variables) {
		return variables[column].Name
	}
	return ""
}

// RowName returns a row's name, or "" for an auxiliary one.
func (f *Form) RowName(row int) string {
	if rows := f.Problem.Model.Rows; row < len(rows) {
		return rows[row].Name
	}
	return ""
}

// DescribeConflict says which rows and bounds a proof of infeasibility rests on.
func DescribeConflict(p *qp.Problem, proof *qp.Solution, variable, row func(int) string) string {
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

// noise is the share of a certificate or a direction that the solver's tolerances explain.
const noise = 1e-7

// Support returns the positions at which a certificate is more than noise.
func Support(certificate []float64) (positions []int) {
	largest := 0.0
	for _, y := range certificate {
		largest = max(largest, math.Abs(y))
	}
	for i, y := range certificate {
		if math.Abs(y) > noise*largest {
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
