package tree

import (
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
)

// decisions takes a plan of the form to the view's units, without the auxiliary columns.
func (b *bounder) decisions(own *parallel.Table) *parallel.Table {
	x := parallel.NewTable(b.view.Share, b.view.Layout.Variables)
	for stage, nodes := range b.view.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			from, to := own.At(stage, n), x.At(stage, n)
			for k, j := range b.view.Layout.Variables[stage] {
				to[k] = from[k]*b.form.ColumnScale[j] + 0 // which turns a negative zero into zero
			}
		}
	}
	return x
}

// multipliers does the same for the form's duals. The auxiliary rows of the last stage
// give the multipliers of the expected rows, and the weights of the tail.
func (b *bounder) multipliers(duals *parallel.Table) (*certificate.Multipliers, error) {
	f, y := b.form, b.view.NewMultipliers()
	for stage, nodes := range f.Share.Nodes {
		rows := f.Rows[stage]
		for n := nodes.First; n < nodes.End; n++ {
			from, to := duals.At(stage, n), y.Rows.At(stage, n)
			price := func(k int) float64 { return from[k] * f.RowScale[rows[k]] * f.CostScale }
			for k := range to {
				to[k] = price(k)
			}
			for k, j := range f.Coupled[stage] {
				if probability := f.Tree.Probability(n); probability > 0 {
					y.Tangents.At(stage, n)[k] = from[len(rows)+k] * f.ColumnScale[j] / probability
				}
			}
			if stage < f.Last() {
				continue
			}
			for k := range y.Expected {
				y.Expected[k] += price(len(to) + k)
			}
			if y.Tail != nil {
				y.Tail[n-nodes.First] = -price(len(rows)-1) / f.Problem.Risk.Weight
			}
		}
	}
	return y, b.workers.Sum(y.Expected)
}

// startingPoint returns the settings' start for the root's Linking columns, in the form's
// units. It is NaN for those that are not first-stage variables of the stated problem.
func (b *bounder) startingPoint() (point []float64) {
	if b.Start == nil {
		return nil
	}
	for _, j := range b.form.Linking[0] {
		v := math.NaN()
		if origin := b.view.Origin(j); origin >= 0 && b.stated.Problem.Stages[origin] == 0 {
			v = b.Start[origin] / b.form.ColumnScale[j]
		}
		point = append(point, v)
	}
	return point
}
