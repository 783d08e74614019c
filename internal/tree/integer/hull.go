package integer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// hull is the convex hull of a bundle's known solutions.
type hull []vertex

// vertex has the hedged columns of a solution, or of a mixture of some, and its whole cost.
type vertex struct {
	x    []float64
	cost float64
	// unused counts the projections in a row that had no use for it.
	unused int
}

// A hull has at most mostVertices, and drops one that was unused vertexAge times.
const mostVertices, vertexAge = 60, 30

func (h *hull) add(x []float64, cost float64) {
	if k := slices.IndexFunc(*h, func(v vertex) bool { return slices.Equal(v.x, x) }); k >= 0 {
		(*h)[k].cost, (*h)[k].unused = min((*h)[k].cost, cost), 0
		return
	}
	*h = append(*h, vertex{x: slices.Clone(x), cost: cost})
}

// project moves the bundle's point to the minimum over its hull of the cost with the prices
// and the proximal terms. It returns the work.
func (b *bundle) project(ctx context.Context, centre, rho []float64) int64 {
	n := len(b.hull)
	if n == 0 {
		return 0
	}
	p := qp.Problem{Cost: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n), RowLower: []float64{1}, RowUpper: []float64{1}}
	var linear, quadratic []model.Entry
	offsets := make([][]float64, n)
	for k, v := range b.hull {
		offsets[k], p.Cost[k] = make([]float64, len(v.x)), v.cost
		for j, share := range b.share {
			d := v.x[j] - centre[b.slots[j]]
			offsets[k][j], p.Cost[k] = math.Sqrt(share*rho[b.slots[j]])*d, p.Cost[k]+share*b.prices[j]*d
		}
		linear = append(linear, model.Entry{Column: k, Value: 1})
		for l := range k + 1 {
			product := floats.Dot(offsets[k], offsets[l])
			if quadratic = append(quadratic, model.Entry{Row: k, Column: l, Value: product}); l < k {
				quadratic = append(quadratic, model.Entry{Row: l, Column: k, Value: product})
			}
		}
	}
	floats.AddConst(-floats.Min(p.Cost), p.Cost)
	p.A, p.Q = model.NewSparse(n, linear), model.NewSparse(n, quadratic)
	method := solver.New(&p, solver.Auto)
	answer := method.Solve(ctx)
	work := method.Work() + int64(n*n*(len(b.share)/4+setUpWork))
	if answer.Status != qp.Optimal {
		return work
	}
	clear(b.point)
	cost := 0.0
	for k := range b.hull {
		v := &b.hull[k]
		if v.unused++; answer.X[k] > touching {
			floats.AddScaled(b.point, answer.X[k], v.x)
			v.unused, cost = 0, cost+answer.X[k]*v.cost
		}
	}
	if b.hull = slices.DeleteFunc(b.hull, func(v vertex) bool { return v.unused > vertexAge }); len(b.hull) > mostVertices {
		// The point stands in for the older half.
		b.hull = slices.Delete(b.hull, 0, len(b.hull)/2)
		b.hull.add(b.point, cost)
	}
	return work
}
