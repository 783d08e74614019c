package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/methods"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// offered returns the methods that a config may choose.
func offered() (list []decomposition.Method) {
	for k, m := range methods.All {
		if !m.ForPrograms {
			list = append(list, decomposition.Method(k))
		}
	}
	return list
}

// The choices of the other keys.
var (
	updates = []decomposition.Update{
		decomposition.AutomaticUpdate, decomposition.NoUpdate, decomposition.SingleUpdate, decomposition.SubproblemUpdate, decomposition.ComponentUpdate,
		decomposition.BFGSUpdate, decomposition.GeometricUpdate, decomposition.RateRatioUpdate,
	}
	solvers       = []decomposition.Solver{decomposition.AutomaticSolver, decomposition.ActiveSet, decomposition.InteriorPoint, decomposition.HiGHS, decomposition.Cbc}
	accelerations = []splitting.Acceleration{splitting.Anderson, splitting.Halpern, splitting.NoAcceleration}
	analyses      = []Analysis{EVPI, VSS}
	samplings     = []scenario.Sampling{scenario.MonteCarlo, scenario.LatinHypercube}
	tableFormats  = []TableFormat{CSV, XLSX}
)

// Method returns the name of the method: the one chosen, or the problem's default.
func (c *Config) Method() string { return c.Settings.Method.String() }

// Splits reports whether the method iterates with a penalty, and so can be
// accelerated and checkpointed.
func (c *Config) Splits() bool {
	m := methods.All[c.Settings.Method]
	return !m.Whole && !m.Cuts
}

// Analysis is a figure that takes further solves.
type Analysis int

// The analyses.
const (
	EVPI Analysis = iota // the expected value of perfect information
	VSS                  // the value of the stochastic solution
)

// String returns the name that a config gives the analysis.
func (a Analysis) String() string { return enum.Name("Analysis", a, "evpi", "vss") }

// TableFormat is a further format of the result tables.
type TableFormat int

// The formats.
const (
	CSV TableFormat = iota
	XLSX
)

// String returns the name that a config gives the format, which is also its files' extension.
func (f TableFormat) String() string { return enum.Name("TableFormat", f, "csv", "xlsx") }

// choice reads one of the options, by the name that it prints.
func choice[T fmt.Stringer](dst *T, options []T) rule {
	all := make([]string, len(options))
	for k, option := range options {
		all[k] = option.String()
	}
	want := "one of " + strings.Join(all, ", ")
	return rule{schema: schema{Type: "string", Enum: all}, read: func(v value) error {
		k := slices.Index(all, strings.ToLower(strings.TrimSpace(v.node.Value)))
		if k >= 0 {
			*dst = options[k]
			return nil
		}
		if nearest, ok := fault.Nearest(v.node.Value, all); ok {
			return v.mismatch(want + " (did you mean " + fault.Quote(nearest) + "?)")
		}
		return v.mismatch(want)
	}}
}
