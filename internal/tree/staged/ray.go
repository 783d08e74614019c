package staged

import (
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// gainMargin is by how much a direction's gain must exceed the noise in its terms.
const gainMargin = 100

// dusts are the moves that are taken for zero, in turn, until a direction meets its rows.
var dusts = [...]float64{0, 1e-12, qp.Noise}

// Ray checks a plan of Directions on the rows of every scenario, however rare, and returns the columns that
// move. Rows and gain are judged against their own terms, since they may be tiny in themselves. Every process must call it.
func (f *Form) Ray(direction *Plan, cluster parallel.Communicator) (moving []int, flaw proof.Flaw, err error) {
	for _, dust := range dusts {
		t := f.trace(direction, dust)
		if err := t.join(cluster); err != nil {
			return nil, flaw, err
		}
		switch {
		case t.sums[0] >= -gainMargin*qp.Noise*t.sums[1]:
			moving, flaw = nil, proof.Level
		case t.blocked(f.Expected):
			moving, flaw = qp.Support(t.maxima[1:]), proof.Blocked
		default:
			return qp.Support(t.maxima[1:]), proof.NoFlaw, nil
		}
	}
	return moving, flaw, nil
}

// trace is what a direction does to the scenarios.
type trace struct {
	// sums has the mean change and the mean terms of the cost, and then of each expected row.
	sums []float64
	// maxima has 1 if a row is in the way, and then each column's largest move.
	maxima []float64
	leak   float64
}

func (f *Form) trace(direction *Plan, dust float64) trace {
	t := trace{sums: make([]float64, 2+2*len(f.Expected)), maxima: make([]float64, 1+len(f.Core.Cost))}
	t.leak = proof.Leak(len(f.Problem.Model.Quadratic.Value) > 0)
	loader, leaves := f.NewLoader(), f.Share.Nodes[f.Last()]
	moves, rows := make([]float64, len(f.Core.Cost)), make([]proof.Sum, len(f.Core.RowLower))
	var path []int
	for leaf := leaves.First; leaf < leaves.End; leaf++ {
		data, probability := loader.At(f.Last(), leaf), f.Tree.Probability(leaf)
		path = f.Tree.Path(leaf, path)
		clear(moves)
		clear(rows)
		for stage, node := range path {
			for k, move := range direction.X.At(stage, node) {
				j := f.Columns[stage][k]
				if move = max(data.Lower[j], min(move, data.Upper[j])); math.Abs(move) <= dust {
					continue
				}
				moves[j], t.maxima[1+j] = move, max(t.maxima[1+j], math.Abs(move))
				t.sums[0] += probability * data.Cost[j] * move
				t.sums[1] += probability * math.Abs(data.Cost[j]*move)
				index, values := data.A.Column(j)
				for at, i := range index {
					rows[i].AddProduct(values[at], move)
				}
			}
		}
		for i, row := range rows {
			if proof.Meets(row.Value(), t.leak*row.Terms, data.RowLower[i], data.RowUpper[i]) {
				t.maxima[0] = 1
			}
		}
		for k, e := range f.Expected {
			t.sums[2+2*k] += probability * moves[e.Column]
			t.sums[3+2*k] += probability * rows[e.Row].Terms
		}
	}
	return t
}

func (t trace) join(cluster parallel.Communicator) error {
	if err := cluster.Sum(t.sums); err != nil {
		return err
	}
	return cluster.Max(t.maxima)
}

func (t trace) blocked(expected []Expectation) bool {
	for k, e := range expected {
		if proof.Meets(t.sums[2+2*k], t.leak*t.sums[3+2*k], e.Lower, e.Upper) {
			return true
		}
	}
	return t.maxima[0] > 0
}
