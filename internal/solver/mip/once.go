package mip

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/solver/qp"
)

// promptSize is the count of numbers up to which every step of a search is short.
const promptSize = 100_000

// Once searches a problem with a solver that is not kept, and returns its work too. The engine
// may be nil. However large the problem, it returns soon after the context ends, if need
// be with no more than the observer has been told. The settings must have no callback.
func Once(ctx context.Context, p *qp.Problem, integer []bool, engine Engine, settings Settings) (*Result, int64) {
	search := func(settings Settings) *Solver {
		s := New(p, integer)
		s.Engine = engine
		s.Search(ctx, settings)
		return s
	}
	// An engine has a process and files to clear away.
	if engine != nil || p.Numbers() <= promptSize {
		s := search(settings)
		return &s.result, s.work
	}
	last := Progress{Bound: math.Inf(-1)}
	s, err := grace.Await(ctx, func(relay grace.Relay) *Solver {
		relayed := settings
		if settings.Observer != nil {
			relayed.Observer = func(at Progress) {
				relay(func() {
					last = at
					settings.Observer(at)
				})
			}
		}
		if settings.Supply != nil {
			relayed.Supply = func() (x []float64) {
				relay(func() { x = settings.Supply() })
				return x
			}
		}
		return search(relayed)
	})
	if err != nil {
		stopped := qp.Solution{Status: qp.Stopped, Objective: math.Inf(1), Bound: last.Bound}
		return &Result{Solution: stopped, Limit: Cancelled, Nodes: last.Nodes, EmptyColumn: -1}, last.Work
	}
	return &s.result, s.work
}
