package recourse

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/spread"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/external"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// realisation is a copy of a problem's model into which data can be put.
type realisation struct {
	model  *model.Model
	places []scenario.Place
	// entries gives each random coefficient's position in the matrix.
	entries []int
}

func newRealisation(p *scenario.Problem) realisation {
	m := *p.Model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	var all []model.Entry
	for _, place := range p.Places {
		if place.Kind == scenario.Coefficient {
			all = append(all, model.Entry{Row: place.Row, Column: place.Variable})
		}
	}
	for j := range m.Variables {
		rows, values := p.Model.Matrix.Column(j)
		for k, value := range values {
			all = append(all, model.Entry{Row: int(rows[k]), Column: j, Value: value})
		}
	}
	m.Matrix = model.NewSparse(len(m.Variables), all)
	r := realisation{model: &m, places: p.Places, entries: make([]int, len(p.Places))}
	for k, place := range p.Places {
		if place.Kind == scenario.Coefficient {
			r.entries[k] = m.Matrix.Find(place.Row, place.Variable)
		}
	}
	return r
}

// put sets each place to its value.
func (r realisation) put(values []float64) {
	for k, place := range r.places {
		*r.address(place, k) = values[k]
	}
}

func (r realisation) address(place scenario.Place, k int) *float64 {
	switch place.Kind {
	case scenario.Coefficient:
		return &r.model.Matrix.Value[r.entries[k]]
	case scenario.RHS:
		return &r.model.Rows[place.Row].RHS
	case scenario.Cost:
		return &r.model.Variables[place.Variable].Cost
	case scenario.Lower:
		return &r.model.Variables[place.Variable].Lower
	default:
		return &r.model.Variables[place.Variable].Upper
	}
}

// seer solves whole scenarios, each knowing its future and starting from the
// one before. It serves one goroutine.
type seer struct {
	realisation
	problem *scenario.Problem
	solver  solver.Solver
	values  []float64
	// x is the last optimum, until the next solve.
	x []float64
}

// Solver is one of package decomposition's.
type Solver struct {
	Kind solver.Kind
	// Name is the one in a config, which may be a program's.
	Name string
	// Refuted, unless it is nil, hears how an answer of that program was shown to be false.
	Refuted func(how string)
}

// SolverOf returns the chosen solver of a model, which has a matrix of its own.
func SolverOf(m *model.Model, choice Solver) (solver.Solver, error) {
	core := qp.FromModel(m)
	if core.A.Value = slices.Clone(core.A.Value); m.Integers() == 0 {
		if implied.HasLever(m) {
			return solver.Proving(core, choice.Kind), nil // It allows less for the rounding of a big M.
		}
		return solver.New(core, choice.Kind), nil
	}
	s := mip.New(core, mip.Integers(m))
	s.Settings = mip.Settings{RelativeGap: scenarioGap, Offset: m.Sense.Sign() * m.Constant}
	program, err := external.For(choice.Name, m)
	if program != nil {
		s.Engine = program
		program.OnRefuted(choice.Refuted)
	}
	return s, err
}

// scenarioGap is the gap to which one scenario with integer variables is solved.
const scenarioGap = 1e-6

func newSeer(p *scenario.Problem, choice Solver) (_ *seer, err error) {
	s := &seer{realisation: newRealisation(p), problem: p, values: make([]float64, len(p.Places))}
	s.solver, err = SolverOf(s.model, choice)
	return s, err
}

// solve returns a scenario's answer, which is valid until the next.
func (s *seer) solve(ctx context.Context, leaf int) *qp.Solution {
	m, sign := s.model, s.model.Sense.Sign()
	s.problem.Values(s.values, leaf)
	s.put(s.values)
	for k, place := range s.places {
		switch place.Kind {
		case scenario.Coefficient:
			s.solver.SetCoefficient(s.entries[k], s.values[k])
		case scenario.RHS:
			lower, upper := m.Rows[place.Row].Bounds()
			s.solver.SetRowBounds(place.Row, lower, upper)
		case scenario.Cost:
			s.solver.SetCost(place.Variable, sign*s.values[k])
		case scenario.Lower, scenario.Upper:
			s.solver.SetBounds(place.Variable, m.Variables[place.Variable].Lower, m.Variables[place.Variable].Upper)
		}
	}
	return s.solver.Solve(ctx)
}

// optimum returns a scenario's optimum in the model's sense: NaN if it is
// infeasible, and an infinity if it is unbounded.
func (s *seer) optimum(ctx context.Context, leaf int) (float64, error) {
	m, sign := s.model, s.model.Sense.Sign()
	switch answer := s.solve(ctx, leaf); {
	case answer.Status == qp.Optimal:
		s.x = answer.X
		return m.Constant + sign*answer.Objective, nil
	case answer.Status == qp.Infeasible:
		return math.NaN(), nil
	case answer.Status == qp.Unbounded:
		return math.Inf(-int(sign)), nil
	case ctx.Err() != nil:
		return 0, ctx.Err()
	}
	return 0, fmt.Errorf("both solvers broke down on scenario %s", s.problem.Tree.Name(leaf))
}

// SolveEach sets optima[k] to the optimum of the scenario that ends in leaf
// first+k, wherever it is NaN. Chunks are fixed and start cold, so that the
// number of workers does not show in the result.
func SolveEach(ctx context.Context, p *scenario.Problem, choice Solver, workers *parallel.Workers, first int, optima []float64) error {
	return solveEach(ctx, p, choice, workers, first, optima, nil)
}

// solveEach also gives each optimum's variables to found, unless that is nil.
func solveEach(ctx context.Context, p *scenario.Problem, choice Solver, workers *parallel.Workers, first int, optima []float64, found func(leaf int, x []float64)) error {
	size := chunkSize(len(optima))
	seers := make([]*seer, workers.Count())
	return workers.Each(ctx, (len(optima)+size-1)/size, func(ctx context.Context, worker, chunk int) (err error) {
		own := optima[chunk*size : min((chunk+1)*size, len(optima))]
		if !slices.ContainsFunc(own, math.IsNaN) {
			return nil
		}
		if seers[worker] == nil {
			if seers[worker], err = newSeer(p, choice); err != nil {
				return err
			}
		}
		seers[worker].solver.Reset()
		for k := 0; k < len(own) && err == nil; k++ {
			if !math.IsNaN(own[k]) {
				continue
			}
			s, leaf := seers[worker], first+chunk*size+k
			s.x = nil
			if own[k], err = s.optimum(ctx, leaf); s.x != nil && found != nil {
				found(leaf, s.x)
			}
		}
		return err
	})
}

func chunkSize(scenarios int) int { return min(max(scenarios/32, 16), 4096) }

// Unknown returns so many NaNs.
func Unknown(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// DistributionOf returns the distribution of the finite costs among those of
// the leaves from first on.
func DistributionOf(tree *scenario.Tree, cluster parallel.Communicator, first int, costs []float64) (*spread.Distribution, error) {
	outcomes := make([]spread.Outcome, 0, len(costs))
	for k, cost := range costs {
		if probability := tree.Probability(first + k); probability > 0 && !math.IsNaN(cost) && !math.IsInf(cost, 0) {
			outcomes = append(outcomes, spread.Outcome{Value: cost, Weight: probability})
		}
	}
	return spread.New(cluster, outcomes)
}

// Measure returns the problem's objective for costs of that distribution, and their CVaR.
func Measure(p *scenario.Problem, d *spread.Distribution) (objective, cvar float64, err error) {
	cvar, err = d.TailMean(p.Risk.Level, p.Model.Sense.Sign())
	return d.Mean + p.Risk.Weight*(cvar-d.Mean), cvar, err
}
