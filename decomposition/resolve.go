package decomposition

import (
	"cmp"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/splitting"
)

// resolve checks the settings for a tree or for blocks, and fills in the
// defaults. It leaves Method and AbsoluteTolerance, whose defaults depend on
// the problem, and Workers, where 0 is understood.
func (s Settings) resolve(tree bool) (Settings, error) {
	if err := cmp.Or(s.checkRanges(), s.checkMethod(tree)); err != nil {
		return s, err
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-4)
	s.MaxIterations = cmp.Or(s.MaxIterations, 10000)
	s.Acceleration = cmp.Or(s.Acceleration, splitting.Anderson)
	if s.Acceleration == splitting.Halpern {
		s.Relaxation = cmp.Or(s.Relaxation, 2)
	}
	s.Relaxation = cmp.Or(s.Relaxation, 1)
	s.Penalty.Factor = cmp.Or(s.Penalty.Factor, 0.5)
	return s, nil
}

func (s Settings) checkRanges() error {
	const positive, constant = "a positive, finite number", "one of the package's constants"
	within := func(v, most float64) bool { return v >= 0 && v <= most }
	for _, c := range []struct {
		field string
		valid bool
		value any
		want  string
	}{
		{"Method", s.Method >= 0 && s.Method <= ProximalMultipliers, int(s.Method), constant},
		{"Solver", s.Solver >= 0 && s.Solver <= InteriorPoint, int(s.Solver), constant},
		{"Tolerance", within(s.Tolerance, math.MaxFloat64), s.Tolerance, positive},
		{"AbsoluteTolerance", within(math.Abs(s.AbsoluteTolerance), math.MaxFloat64), s.AbsoluteTolerance, "a finite number"},
		{"Penalty.Initial", within(s.Penalty.Initial, math.MaxFloat64), s.Penalty.Initial, positive},
		{"Penalty.Update", s.Penalty.Update >= 0 && s.Penalty.Update <= RateRatioUpdate, int(s.Penalty.Update), constant},
		{"Penalty.Factor", within(s.Penalty.Factor, 1), s.Penalty.Factor, "a number in (0, 1]"},
		{"Penalty.ProximalStep", within(s.Penalty.ProximalStep, math.MaxFloat64), s.Penalty.ProximalStep, positive},
		{"Acceleration", s.Acceleration >= 0 && s.Acceleration <= splitting.Halpern, int(s.Acceleration), "one of package splitting's constants"},
		{"Relaxation", within(s.Relaxation, 2), s.Relaxation, "a number in (0, 2]"},
		{"MaxIterations", s.MaxIterations >= 0, s.MaxIterations, "a positive number"},
		{"TimeLimit", s.TimeLimit >= 0, s.TimeLimit, "a positive duration"},
		{"Workers", s.Workers >= 0, s.Workers, "a positive number"},
	} {
		if !c.valid {
			return &fault.Input{Place: "Settings." + c.field, Cause: fmt.Sprint("it is ", c.value), Remedy: "give " + c.want}
		}
	}
	return nil
}

// checkMethod refuses each field that the method would have to ignore.
func (s Settings) checkMethod(tree bool) error {
	m, p := s.Method, s.Penalty
	sala := !tree && (m == SALA || m == DefaultMethod)
	direct := m == Extensive || m == CuttingPlanes
	const (
		noPenalty = "this method has no penalty"
		noSteps   = "this method takes no fixed-point steps"
		salaOnly  = "only SALA on blocks takes it"
	)
	for _, c := range []struct {
		field   string
		refused bool
		cause   string
	}{
		{"Method", tree && m >= CuttingPlanes, "this method solves blocks, not scenario trees"},
		{"Method", !tree && (m == ProgressiveHedging || m == Extensive), "this method solves scenario trees, not blocks"},
		{"Start", tree && s.Start != nil, "only block problems take a warm start"},
		{"Penalty.Initial", direct && p.Initial != 0, noPenalty},
		{"Penalty.Update", direct && p.Update != AutomaticUpdate, noPenalty},
		{"Acceleration", direct && s.Acceleration != splitting.DefaultAcceleration, noSteps},
		{"Relaxation", direct && s.Relaxation != 0, noSteps},
		{"NoCuts", m == Extensive && s.NoCuts, "this method makes no cuts"},
		{"NoCuts", m == CuttingPlanes && s.NoCuts, "this method has nothing but cuts"},
		{"Penalty.Update", !sala && p.Update > NoUpdate, "only SALA on blocks has this rule"},
		{"Penalty.Scaling", !sala && len(p.Scaling) > 0, salaOnly},
		{"Penalty.Scaling", p.Initial != 0 && len(p.Scaling) > 0, "Penalty.Initial is set too"},
		{"Penalty.Additive", p.Additive && (p.Update < SingleUpdate || p.Update > ComponentUpdate), "only the single, subproblem and component rules take it"},
		{"Penalty.Factor", p.Factor != 0 && p.Update != GeometricUpdate && p.Update != RateRatioUpdate, "only the geometric and rate-ratio rules take it"},
		{"Penalty.ProximalStep", p.ProximalStep != 0 && (tree || m != ADA && m != ProximalMultipliers), "only ADA and the proximal method of multipliers, on blocks, take it"},
	} {
		if c.refused {
			return &fault.Input{Place: "Settings." + c.field, Cause: c.cause, Remedy: "leave it out, or choose another method"}
		}
	}
	return nil
}
