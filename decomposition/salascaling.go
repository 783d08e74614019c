package decomposition

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
)

// mostDenseRows limits the linking rows of a solve with full matrices, whose
// sum is dense.
const mostDenseRows = 2000

// scaling checks Penalty.Scaling. It returns each block's part of it, and
// whether the solve needs full matrices.
func (j *blockJob) scaling() (part func(block int) *mat.SymDense, full bool, err error) {
	p, rows := j.settings.Penalty, len(j.problem.Rows)
	refuse := func(cause, remedy string) error {
		return &fault.Input{Place: "Settings.Penalty.Scaling", Cause: cause, Remedy: remedy}
	}
	if n := len(p.Scaling); n > 1 && n != len(j.problem.Blocks) {
		return nil, false, refuse(fmt.Sprintf("it has %d matrices", n), "give one, or one for each block")
	}
	for k, matrix := range p.Scaling {
		if matrix == nil || matrix.SymmetricDim() != rows {
			return nil, false, refuse(fmt.Sprintf("matrix number %d is not %d by %d", k, rows, rows), "give it a row for each linking row")
		}
		dense, definite := inspectScaling(matrix)
		if !definite {
			return nil, false, refuse(fmt.Sprintf("matrix number %d is not positive definite", k), "")
		}
		full = full || dense
	}
	if full && p.Update != NoUpdate && p.Update != BFGSUpdate {
		return nil, false, refuse("a matrix is not diagonal, and the update rule is", "choose NoUpdate or BFGSUpdate")
	}
	if full = full || p.Update == BFGSUpdate; full && rows > mostDenseRows {
		return nil, false, &fault.Input{
			Place: "Settings.Penalty", Cause: fmt.Sprintf("full matrices take at most %d linking rows, not %d", mostDenseRows, rows),
			Remedy: "use the automatic penalty",
		}
	}
	if len(p.Scaling) == 0 {
		return nil, full, nil
	}
	return func(block int) *mat.SymDense {
		var own mat.SymDense
		own.SubsetSym(p.Scaling[block%len(p.Scaling)], j.form.Blocks[block].Shape().Rows)
		return &own
	}, full, nil
}

func inspectScaling(matrix mat.Symmetric) (dense, definite bool) {
	n := matrix.SymmetricDim()
	_, diagonal := matrix.(mat.Diagonal)
	for i := range n {
		if v := matrix.At(i, i); !(v > 0) || math.IsInf(v, 1) {
			return false, false
		}
		for k := 0; k < i && !diagonal; k++ {
			dense = dense || matrix.At(i, k) != 0
		}
	}
	var factor mat.Cholesky
	return dense, !dense || factor.Factorize(matrix) && !math.IsNaN(factor.LogDet())
}
