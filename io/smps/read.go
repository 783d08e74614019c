// Package smps reads stochastic programs in SMPS format: a core file in MPS or LP, a
// time file that divides it into periods, and a stoch file with the
// distribution.
//
// The time file may be implicit or explicit. The stoch file may hold SCENARIOS,
// or any mixture of INDEP and BLOCKS, which replace, add to or multiply the
// core's coefficients, costs, right-hand sides and bounds. Other sections are
// refused by name.
package smps

import (
	"fmt"
	"io"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/internal/mpsparse"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/scenario"
)

// Files holds the paths of a problem's three files. Each may be gzipped.
type Files struct {
	Core, Time, Stoch string
}

// Options adjusts [Read]. The zero value enumerates all scenarios, in silence.
type Options struct {
	// Sample, if not nil, draws scenarios instead. Continuous distributions
	// need it, and so do those with too many scenarios.
	Sample *scenario.Sample
	// Warn, if not nil, is told of each liberty taken with the files, such as
	// rescaling probabilities.
	Warn func(message string)
}

// Read reads a problem. The data of INDEP and BLOCKS sections are computed for
// a node when it is asked for, so their scenarios take no memory beyond the tree.
func Read(files Files, options Options) (*scenario.Problem, error) {
	var isLP bool
	core, err := textfile.Parse(files.Core, func(r io.Reader, name string) (_ *mpsparse.File, err error) {
		if r, isLP, err = textfile.IsLP(r, name); err != nil {
			return nil, err
		}
		if !isLP {
			return mpsparse.Parse(r, name, options.Warn)
		}
		m, err := lp.Read(r, name)
		if err != nil {
			return nil, err
		}
		return mpsparse.Describe(m), nil
	})
	if err != nil {
		return nil, err
	}
	periods, err := textfile.Parse(files.Time, func(r io.Reader, name string) (*timeline, error) {
		return readTime(r, name, core, isLP)
	})
	if err != nil {
		return nil, err
	}
	return textfile.Parse(files.Stoch, func(r io.Reader, name string) (*scenario.Problem, error) {
		return readStoch(r, name, core, periods, options)
	})
}

// warn reports a liberty taken on a line of a file, or in all of it for line 0.
func (o Options) warn(file string, line int, format string, args ...any) {
	if o.Warn != nil {
		o.Warn((&fault.Input{File: file, Line: line, Cause: fmt.Sprintf(format, args...)}).Error())
	}
}
