// Package block solves the subproblems of one block: a convex cost f over a
// set, and a usage g(x) of some linking rows. Every block minimises.
package block

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Block is a block. Until it is prepared it holds no more than its shape, so a
// process can know all blocks and solve some.
type Block interface {
	Shape() *Shape
	// Prepare checks the block's data. It precedes every call below.
	Prepare() error
	// Guess writes a point within the variables' bounds, and what a unit of each
	// row may be worth, or 0 if there is no telling.
	Guess(x, worth []float64) error
	// Prox solves a [Request].
	Prox(ctx context.Context, r *Request, a *Answer) error
	// Lagrangian minimises f + price·g, or if costless price·g alone.
	Lagrangian(ctx context.Context, price []float64, costless bool, a *Answer) error
	// Evaluate makes the rest of a point agree with its X, if the block can.
	Evaluate(p Point) error
	// Violation is the largest by which x misses the block's own rows and
	// bounds, relative to 1 + the size of their terms. Saved is what the misses are
	// worth at the rows' multipliers, which may be nil.
	Violation(x, duals []float64) (worst, saved float64)
}

// Shape is what every process knows of a block.
type Shape struct {
	// Name stands for the block in messages.
	Name string
	// Rows are its linking rows, rising. Signs has 1 for each ≤, −1 for ≥, 0 for =.
	Rows  []int
	Signs []float64
	// Variables, Extra and Duals are the lengths of those vectors.
	Variables, Extra, Duals int
	// Absorbs means that its level in an inequality may exceed its usage.
	Absorbs bool
	// Prices means that it has Lagrangian, and Proves that that can be costless.
	Prices, Proves bool
	// Opaque means that it is no linear or quadratic program.
	Opaque bool
	Omissions
}

// Slot returns the place of a linking row in Rows.
func (s *Shape) Slot(row int) int {
	k, _ := slices.BinarySearch(s.Rows, row)
	return k
}

// Request is the subproblem
//
//	minimise f(x) + Price·t + ½ Σ Penalty·(t − Target)² + ½ Weight·‖x − Center‖²,
//
// where the level t is g(x), plus any slack that the block absorbs. Minimising
// over that slack gives Rockafellar's ψ.
type Request struct {
	Price, Penalty, Target []float64
	// Matrix, if not nil, replaces Penalty. A changed matrix is a new one.
	Matrix *mat.SymDense
	Weight float64
	Center []float64
}

// Marginal writes the subproblem's derivative by the level: Price + Penalty·(level − Target).
func (r *Request) Marginal(dst, level []float64) {
	for k, t := range level {
		dst[k] = r.Price[k]
		if r.Matrix == nil {
			dst[k] += r.Penalty[k] * (t - r.Target[k])
			continue
		}
		for l, t := range level {
			dst[k] += r.Matrix.At(k, l) * (t - r.Target[l])
		}
	}
}

// levels writes the best levels for a usage, if the penalty is diagonal.
func (r *Request) levels(dst, usage, signs []float64) {
	for k, sign := range signs {
		dst[k] = usage[k]
		if free := r.Target[k] - r.Price[k]/r.Penalty[k]; sign*(free-usage[k]) > 0 {
			dst[k] = free
		}
	}
}

// Point is a decision with what follows from it. The fields are views of one
// vector, so a combination of points is the combination of their vectors.
type Point struct {
	Cost *float64
	X    []float64
	// Usage is g(X), and Terms the size of what was added up in it.
	Usage, Terms []float64
	// Extra is the block's own.
	Extra []float64
}

// Length returns the length of a point's vector.
func (s *Shape) Length() int { return 1 + s.Variables + 2*len(s.Rows) + s.Extra }

// View returns the point that a vector holds.
func (s *Shape) View(v []float64) Point {
	x, usage, terms := 1+s.Variables, 1+s.Variables+len(s.Rows), 1+s.Variables+2*len(s.Rows)
	return Point{Cost: &v[0], X: v[1:x:x], Usage: v[x:usage:usage], Terms: v[usage:terms:terms], Extra: v[terms:]}
}

// Status tells how a subproblem ended.
type Status int

// The ends of a subproblem.
const (
	Solved Status = iota
	// Ray, from Lagrangian only, means no minimum: the answer has a point and a ray.
	Ray
	// Failed is a numerical breakdown.
	Failed
	// Unbounded means that the cost falls without limit at a fixed usage.
	Unbounded
	// Infeasible means that the block's own set is empty.
	Infeasible
)

// Answer receives a solution, in vectors that the caller provides. They are
// written only if the status is Solved or Ray.
type Answer struct {
	Status     Status
	Point, Ray Point
	// Level is written by Prox.
	Level []float64
	// Duals are the derivatives of the minimum by the block's own right-hand sides.
	Duals []float64
	// Bound, from Lagrangian, is at most the minimum, and may be −Inf.
	Bound float64
	// Miss, from Prox, is the relative error that an unfinished solve leaves.
	Miss float64
	// Work is about the nanoseconds spent, but the same on every machine.
	Work float64
}

// NewAnswer returns an answer with vectors of its own.
func NewAnswer(s *Shape) *Answer {
	return &Answer{
		Point: s.View(make([]float64, s.Length())), Ray: s.View(make([]float64, s.Length())),
		Level: make([]float64, len(s.Rows)), Duals: make([]float64, s.Duals),
	}
}
