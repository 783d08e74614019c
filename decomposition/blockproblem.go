package decomposition

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/model"
)

// BlockProblem is a set of blocks that only some linking rows tie together:
//
//	minimise or maximise  Constant + Σ_j f_j(x_j)
//	subject to            Σ_j g_ij(x_j) ≤, ≥ or = Rows[i].RHS,  x_j in X_j.
//
// Each block j states its own f_j, X_j and g_ij. But for integer variables the problem must
// be convex: f_j is convex in a minimum and concave in a maximum.
type BlockProblem struct {
	Sense    model.Sense
	Constant float64
	// Rows are the linking rows. Blocks refer to them by index.
	Rows   []model.Row
	Blocks []Block
}

// Block is a [ModelBlock], a [SmoothBlock] or a [CustomBlock], or a pointer to
// one. A problem may mix them. Different blocks are solved at the same time,
// but no block's functions are called from two goroutines at once.
type Block interface {
	// label returns the block's name, which may be empty.
	label() string
	// build returns the block's solver, or notes what is wrong with the block.
	build(*blockCheck) block.Block
}

// ModelBlock is a linear or convex quadratic program, which may have integer variables.
type ModelBlock struct {
	Name string
	// Model has the problem's sense. Blocks may share one. If any has integer
	// variables, all the problem's blocks must be of this type.
	Model *model.Model
	// Coupling has the block's coefficients in the linking rows: Row indexes
	// [BlockProblem.Rows] and Column the model's variables.
	Coupling []model.Entry
}

// Function returns the value of a continuously differentiable function at x,
// and writes its gradient, which arrives as zeros. It must not change x.
type Function func(x, gradient []float64) float64

// SmoothBlock is a smooth function over a box. Its functions are only called
// within the box. They may be infinite or NaN on its faces, as log x is at 0.
type SmoothBlock struct {
	Name string
	// Lower and Upper have one bound for each variable. An absent one is infinite.
	Lower, Upper []float64
	Objective    Function
	// Coupling has the linear terms in the linking rows, as in [ModelBlock].
	Coupling []model.Entry
	// Nonlinear has the other terms.
	Nonlinear []NonlinearTerm
}

// NonlinearTerm adds a function of a block's variables to a linking row. It is
// convex in an AtMost row and concave in an AtLeast row. An equation or a
// range cannot have one.
type NonlinearTerm struct {
	Row      int
	Function Function
}

// CustomBlock is a block that the caller solves.
type CustomBlock struct {
	Name string
	// Variables is the length of x.
	Variables int
	// Rows lists the linking rows that the block takes part in, each once.
	Rows   []int
	Solver BlockSolver
	// Lagrangian declares that Solver also finds the exact optimum when every
	// Penalty and the Weight are zero. Bounds and cutting planes need that. A plan
	// may then be an average of the solver's responses, and its objective and
	// usage are the same average of theirs.
	Lagrangian bool
}

// BlockSolver is the caller's solver of a [CustomBlock].
type BlockSolver interface {
	// Solve must not change or keep the subproblem. It may reuse the slices of
	// its last response.
	Solve(ctx context.Context, sub *Subproblem) (Response, error)
}

// Subproblem asks a block for the x in its own set that minimises
//
//	±f(x) + Σ_k Price_k·u_k + ½ Σ_k Penalty_k·(u_k − Target_k)² + ½ Weight·‖x − Center‖²,
//
// with −f in a maximum. u_k is the block's usage of its k-th row: an affine
// g_k(x), or for a nonlinear g_k in an AtMost row any number from g_k(x) up
// (in an AtLeast row, down).
type Subproblem struct {
	// Price, Penalty and Target have an entry for each of [CustomBlock.Rows].
	Price, Penalty, Target []float64
	// Weight is zero except in ADA and [ProximalMultipliers]. Center has an entry
	// for each variable.
	Weight float64
	Center []float64
	// Scaling is nil except with [BFGSUpdate] or a [Penalty.Scaling] that is not
	// diagonal. Then ½ (u − Target)ᵀ Scaling (u − Target) replaces the third term.
	Scaling mat.Symmetric
}

// Response is the solution of a [Subproblem].
type Response struct {
	X []float64
	// Usage is u, with an entry for each of [CustomBlock.Rows].
	Usage []float64
	// Objective is f(X) alone.
	Objective float64
	// Unbounded means that the subproblem has no minimum, and Infeasible that
	// the block's own set is empty. The other fields are then not read.
	Unbounded, Infeasible bool
}

func (b ModelBlock) label() string  { return b.Name }
func (b SmoothBlock) label() string { return b.Name }
func (b CustomBlock) label() string { return b.Name }
