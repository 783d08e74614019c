package decomposition

import (
	"cmp"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/methods"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/splitting"
)

// The defaults that the settings' comments state.
const defaultTolerance, defaultIterations, defaultFactor = 1e-4, 10000, 0.5

// resolve checks the settings for a tree or for blocks, and fills in the
// defaults. It leaves Method and AbsoluteTolerance, whose defaults depend on
// the problem, and Workers, where 0 is understood.
func (s Settings) resolve(tree bool) (Settings, error) {
	if err := s.checkRanges(); err != nil {
		return s, err
	}
	if err := s.checkMethod(tree); err != nil {
		return s, err
	}
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	if s.NoCuts || s.textbook() || tree && methods.All[s.Method].Tree != (hedging.PH{}) || methods.All[s.Method].Cuts || methods.All[s.Method].Joint {
		s.Bundles = cmp.Or(s.Bundles, NoBundles)
	}
	s.Bundles = cmp.Or(s.Bundles, AutomaticBundles)
	s.MaxIterations = cmp.Or(s.MaxIterations, defaultIterations)
	s.Acceleration = cmp.Or(s.Acceleration, splitting.Anderson)
	if s.Acceleration == splitting.Halpern {
		s.Relaxation = cmp.Or(s.Relaxation, 2)
	}
	s.Relaxation = cmp.Or(s.Relaxation, 1)
	s.Penalty.Factor = cmp.Or(s.Penalty.Factor, defaultFactor)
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
		{"Method", s.Method >= 0 && int(s.Method) < len(methods.All), int(s.Method), constant},
		{"Solver", s.Solver >= 0 && s.Solver <= Cbc, int(s.Solver), constant},
		{"Tolerance", within(s.Tolerance, math.MaxFloat64), s.Tolerance, positive},
		{"AbsoluteTolerance", within(math.Abs(s.AbsoluteTolerance), math.MaxFloat64), s.AbsoluteTolerance, "a finite number"},
		{"Penalty.Initial", within(s.Penalty.Initial, math.MaxFloat64), s.Penalty.Initial, positive},
		{"Penalty.Update", s.Penalty.Update >= 0 && s.Penalty.Update <= RateRatioUpdate, int(s.Penalty.Update), constant},
		{"Penalty.Factor", within(s.Penalty.Factor, 1), s.Penalty.Factor, "a number in (0, 1]"},
		{"Penalty.ProximalStep", within(s.Penalty.ProximalStep, math.MaxFloat64), s.Penalty.ProximalStep, positive},
		{"Acceleration", s.Acceleration >= 0 && s.Acceleration <= splitting.Halpern, int(s.Acceleration), "one of package splitting's constants"},
		{"Relaxation", within(s.Relaxation, 2), s.Relaxation, "a number in (0, 2]"},
		{"Bundles", s.Bundles >= NoBundles, s.Bundles, "a positive number, AutomaticBundles or NoBundles"},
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
	m, p := methods.All[s.Method], s.Penalty
	sala := !tree && m.Blocks == augmented.SALA{} && !m.Joint
	proximal := !tree && m.Blocks != nil && m.Blocks.Proximal()
	direct := m.Whole || m.Cuts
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
		{"Method", tree && !m.SolvesTrees(), "this method solves blocks, not scenario trees"},
		{"Method", !tree && !m.SolvesBlocks(), "this method solves scenario trees, not blocks"},
		{"Start", tree && s.Start != nil, "only block problems take a warm start"},
		{"Penalty.Initial", direct && p.Initial != 0, noPenalty},
		{"Penalty.Update", direct && p.Update != AutomaticUpdate, noPenalty},
		{"Acceleration", direct && s.Acceleration != splitting.DefaultAcceleration, noSteps},
		{"Relaxation", direct && s.Relaxation != 0, noSteps},
		{"Bundles", m.Whole && s.Bundles > 1, "this method solves the whole problem at once"},
		{"Bundles", !tree && s.Bundles > 0, "only a tree's scenarios are bundled by number"},
		{"NoCuts", m.Whole && s.NoCuts, "this method makes no cuts"},
		{"NoCuts", m.Cuts && s.NoCuts, "this method has nothing but cuts"},
		{"Penalty.Update", !sala && p.Update > NoUpdate, "only SALA on blocks has this rule"},
		{"Penalty.Scaling", !sala && len(p.Scaling) > 0, salaOnly},
		{"Penalty.Scaling", p.Initial != 0 && len(p.Scaling) > 0, "Penalty.Initial is set too"},
		{"Penalty.Additive", p.Additive && (p.Update < SingleUpdate || p.Update > ComponentUpdate), "only the single, subproblem and component rules take it"},
		{"Penalty.Factor", p.Factor != 0 && p.Update != GeometricUpdate && p.Update != RateRatioUpdate, "only the geometric and rate-ratio rules take it"},
		{"Penalty.ProximalStep", p.ProximalStep != 0 && !proximal, "only ADA and the proximal method of multipliers, on blocks, take it"},
	} {
		if c.refused {
			return &fault.Input{Place: "Settings." + c.field, Cause: c.cause, Remedy: "leave it out, or choose another method"}
		}
	}
	return nil
}

// textbook reports whether the caller sets the penalty and turns acceleration off,
// and so wants the method as printed, with no cuts.
func (s Settings) textbook() bool {
	return (s.Penalty.Initial > 0 || len(s.Penalty.Scaling) > 0) && s.Acceleration == splitting.NoAcceleration
}
