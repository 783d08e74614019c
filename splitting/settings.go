package splitting

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
)

// Settings control a run. The zero value of a field is its default.
type Settings struct {
	// Tolerance is the relative residual at which a run is Optimal. The default is 1e-8.
	Tolerance float64
	// MaxIterations limits the evaluations of T. The default is 10000.
	MaxIterations int
	// TimeLimit is checked after each iteration. The default is no limit.
	TimeLimit time.Duration
	// Acceleration is Anderson by default.
	Acceleration Acceleration
	// Memory is the number of past steps that Anderson combines. The default is 10.
	Memory int
	// Relaxation is α in z + α(T(z) − z), in (0, 2]. The default is 1.
	Relaxation float64
	// Observer, if set, is called after each iteration.
	Observer func(Progress)

	// Step is a method's step, the survey's λ; in the methods that work on the dual it is
	// the penalty. By default the method chooses and adapts it. [Iterate] takes none.
	Step float64
	// Adapt makes Step a first guess instead of a constant. After each epoch (as for
	// [Halpern]) the step moves, at most tenfold and at most 60 times in a run, towards
	// the value at which primal and dual variables travel equally far.
	Adapt bool

	momentum bool // FISTA's, in place of an accelerator
}

// maxMemory keeps the Gram matrix small; far fewer columns are ever independent.
const maxMemory = 1000

// withDefaults checks the settings and fills in those left at zero.
func (s Settings) withDefaults() (Settings, error) {
	switch {
	case !nonnegative(s.Tolerance):
		return s, outOfRange("Settings.Tolerance", s.Tolerance, "positive and finite")
	case !nonnegative(s.Step):
		return s, outOfRange("Settings.Step", s.Step, "positive and finite")
	case s.MaxIterations < 0:
		return s, outOfRange("Settings.MaxIterations", s.MaxIterations, "positive")
	case s.TimeLimit < 0:
		return s, outOfRange("Settings.TimeLimit", s.TimeLimit, "positive")
	case s.Acceleration < 0 || int(s.Acceleration) >= len(accelerationNames):
		return s, outOfRange("Settings.Acceleration", int(s.Acceleration), "one of the package's constants")
	case s.Memory < 0 || s.Memory > maxMemory:
		return s, outOfRange("Settings.Memory", s.Memory, fmt.Sprint("between 1 and ", maxMemory))
	case !nonnegative(s.Relaxation) || s.Relaxation > 2:
		return s, outOfRange("Settings.Relaxation", s.Relaxation, "in (0, 2]")
	}
	s.Tolerance = cmp.Or(s.Tolerance, 1e-8)
	s.MaxIterations = cmp.Or(s.MaxIterations, 10000)
	s.Acceleration = cmp.Or(s.Acceleration, Anderson)
	s.Memory = cmp.Or(s.Memory, 10)
	s.Relaxation = cmp.Or(s.Relaxation, 1)
	return s, nil
}

// limit adds the time limit to a context, for inner iterations that could outlast it.
func (s Settings) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, s.TimeLimit)
}

func nonnegative(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

func outOfRange[T int | float64 | time.Duration](name string, value T, want string) error {
	return fault.Invalidf("splitting: %s is %v: it must be %s", name, value, want)
}

func wrongLength(name string, got, want int) error {
	return fault.Invalidf("splitting: %s has length %d: it must have length %d", name, got, want)
}

// checkFinite names the first entry that is NaN or infinite.
func checkFinite(name string, x []float64) error {
	for i, v := range x {
		if !nonnegative(math.Abs(v)) {
			return outOfRange(fmt.Sprintf("%s[%d]", name, i), v, "finite")
		}
	}
	return nil
}
