// Package load reads the files that a config names, and makes a problem of them.
package load

import (
	"context"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/dec"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Problem is what a config describes.
type Problem struct {
	// Problem has one stage if the config has no scenarios. Its data are not
	// validated yet, since a solve does that.
	*scenario.Problem
	Config *config.Config
	// Partition is nil unless the config has blocks.
	Partition *decomposition.Partition
	// Relaxed counts the integer variables that were made continuous.
	Relaxed int
	// Warnings are those about the input. They are complete after [Problem.Review].
	Warnings []results.Warning
	// Models is nil unless each scenario has a model file.
	Models *ModelFiles

	// Paths is what `scenarios.independent` or `reduce` built the tree from, and otherwise nil.
	Paths *scenario.Problem
	// Sample is the problem as it was drawn, before any reduction, or nil.
	Sample *scenario.Problem
	// Reduction is nil until [Problem.Reduce], or without the key. Weights are those of its metric.
	Reduction *scenario.Reduction
	Weights   []float64

	// stated is the problem before its late data were restated, and before any sample.
	stated  *scenario.Problem
	session intake.Session
	tell    func(string)
}

// Stated returns the problem in the terms of its files, with any late data where they
// were given. It can be described and written out, but not solved.
func (p *Problem) Stated() *scenario.Problem {
	if p.stated == nil {
		return p.Problem
	}
	stated := *p.stated
	stated.Tree, stated.Data, stated.Risk = p.Tree, p.Data, p.Risk
	return &stated
}

func (p *Problem) warn(code warning.Code, message string) {
	p.Warnings = append(p.Warnings, results.Warning{Code: string(code), Message: message})
	p.tell(code.Tag(message))
}

// assumed warns of a liberty that a reader of models or SMPS takes.
func (p *Problem) assumed(message string) { p.warn(warning.AssumedReading, message) }

// Read returns a config's problem, and tells warn of each liberty taken with it.
// Among several processes, a table's data are those of this one alone. The config's `reduce` is left to [Problem.Reduce].
func Read(ctx context.Context, c *config.Config, among parallel.Communicator, warn func(string)) (*Problem, error) {
	p := &Problem{Config: c, Warnings: []results.Warning{}, tell: warn}
	// Any node may end up in this process's share of a tree that is built, so then it keeps them all.
	if p.session = (intake.Session{Among: among, Warn: p.warn}); c.Has("sample") || c.Has("reduce") || c.Independent {
		p.session.Among = parallel.Alone{}
	}
	var err error
	switch {
	case c.Has("smps"):
		err = p.readSMPS(c)
	case c.Has("scenarios.models"):
		err = p.readModels(ctx, c)
	default:
		err = p.readModel(ctx, c)
	}
	if err != nil {
		return nil, err
	}
	p.Risk = c.Risk
	if err := p.build(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Problem) readSMPS(c *config.Config) (err error) {
	options := smps.Options{Warn: p.assumed}
	if c.Has("sample") {
		options.Sample = &c.Sample
	}
	if p.Problem, err = smps.Read(c.SMPS, options); err != nil {
		return c.Locate("sample", err)
	}
	if p.Expected, err = expectedRows(c, p.Model); err != nil {
		return err
	}
	return p.admit(p.Model, c.SMPS.Core)
}

func (p *Problem) readModel(ctx context.Context, c *config.Config) error {
	m, _, err := readModelFile(c.Model, p.assumed)
	if err != nil {
		return err
	}
	if err := p.admit(m, c.Model); err != nil {
		return err
	}
	if c.Has("scenarios") {
		return p.readTable(ctx, c, m)
	}
	if p.Problem = scenario.Deterministic(m); c.Has("blocks") {
		p.Partition, err = split(c, m)
	}
	return err
}

// admit validates the model of a file, and makes its integer variables
// continuous if the config asks for that.
func (p *Problem) admit(m *model.Model, file string) error {
	if err := m.Validate(); err != nil {
		return &fault.Input{File: file, Cause: err.Error()}
	}
	if p.Config.RelaxIntegers {
		p.Relaxed = m.Integers()
		for j := range m.Variables {
			m.Variables[j].Integer = false
		}
	}
	return nil
}

func split(c *config.Config, m *model.Model) (*decomposition.Partition, error) {
	if c.Has("blocks.file") {
		structure, err := dec.ReadFile(c.Blocks.File, m)
		if err != nil {
			return nil, err
		}
		partition, err := decomposition.SplitAs(m, structure.Blocks)
		return partition, c.Locate("blocks.file", err)
	}
	linking, err := pattern.Rows(m, c.Blocks.Linking)
	if err != nil {
		return nil, c.Locate("blocks.linking", err)
	}
	partition, err := decomposition.Split(m, linking)
	return partition, c.Locate("blocks.linking", err)
}

// Validate reports what a solve would refuse.
func (p *Problem) Validate() error {
	if err := p.Problem.Validate(); err != nil {
		return p.Config.Fault("", err.Error(), "")
	}
	return nil
}
