// Package load reads the files that a config names, and makes a problem of them.
package load

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/dec"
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
}

// Read returns a config's problem, and tells warn of each liberty taken with it.
// Among several processes, a table's data are those of this one alone.
func Read(ctx context.Context, c *config.Config, among parallel.Communicator, warn func(string)) (*Problem, error) {
	p := &Problem{Config: c}
	var err error
	if c.Has("smps") {
		err = p.readSMPS(c, warn)
	} else {
		err = p.readModel(ctx, c, among, warn)
	}
	if err != nil {
		return nil, err
	}
	p.Risk = c.Risk
	return p, nil
}

func (p *Problem) readSMPS(c *config.Config, warn func(string)) (err error) {
	options := smps.Options{Warn: warn}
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

func (p *Problem) readModel(ctx context.Context, c *config.Config, among parallel.Communicator, warn func(string)) error {
	m, err := readModelFile(c.Model)
	if err != nil {
		return err
	}
	if err := p.admit(m, c.Model); err != nil {
		return err
	}
	if c.Has("scenarios") {
		p.Problem, err = readScenarios(ctx, c, m, among, warn)
		return err
	}
	if p.Problem = scenario.Deterministic(m); c.Has("blocks") {
		p.Partition, err = split(c, m)
	}
	return err
}

// admit validates the model of a file, and makes its integer variables
// continuous if the config allows it.
func (p *Problem) admit(m *model.Model, file string) error {
	if err := m.Validate(); err != nil {
		return &fault.Input{File: file, Cause: err.Error()}
	}
	var first string
	for j := range m.Variables {
		if v := &m.Variables[j]; v.Integer {
			if v.Integer = false; p.Relaxed == 0 {
				first = v.Name
			}
			p.Relaxed++
		}
	}
	if p.Relaxed == 0 || p.Config.RelaxIntegers {
		return nil
	}
	cause := "variable " + fault.Quote(first) + " is integer"
	if p.Relaxed > 1 {
		cause += fmt.Sprintf(", as are %d more", p.Relaxed-1)
	}
	return &fault.Input{
		File: file, Cause: cause + ", and phedge solves continuous problems only",
		Remedy: "add `relax_integers: true` to the config to solve the relaxation",
	}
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
