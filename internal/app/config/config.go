// Package config reads the description of a run from a YAML file, variables and
// flags. It is strict: an unknown, repeated, mistyped or useless key is a
// [*fault.Input] that names its line, variable or flag. One table of keys drives
// both the reader and the JSON Schema.
package config

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/smps"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
)

// Format is the version of the config's layout.
const Format = 1

// Config is a valid description of a run. Its paths can be opened as they are.
type Config struct {
	// Path is the config's own.
	Path string

	Model        string
	Stages       [][]string
	StagePattern []string
	Scenarios    table.Source
	// Models is the folder or glob of a model for each scenario.
	Models string
	SMPS   smps.Files
	// Independent takes the stages of the paths apart.
	Independent bool
	// Sample and Reduce have no counts unless they are asked for.
	Sample        scenario.Sample
	Reduce        scenario.Reduce
	Confidence    decomposition.Confidence
	Blocks        Blocks
	Expected      []string
	Risk          scenario.Risk
	Analyses      []Analysis
	RelaxIntegers bool

	// Settings has a method, and zero for any other key that was not given.
	Settings decomposition.Settings

	Output          string
	Tables          []TableFormat
	Title           string
	CheckpointEvery time.Duration

	// These come from flags and variables only. ResumeOrRestart implies Resume.
	Resume, ResumeOrRestart, Strict, JSON, Quiet bool

	// given has the values that were read, by key, and stated those that would
	// have been without the variables.
	given, stated map[string]value
}

// Blocks says how a model falls into blocks. Just one field is set.
type Blocks struct {
	Linking []string
	File    string
}

// Read reads and validates a config. A flag beats an earlier flag, which beats a
// variable, which beats the file.
func Read(path string, flags []Flag) (*Config, error) {
	return textfile.Parse(path, func(r io.Reader, name string) (*Config, error) {
		return parse(r, name, flags)
	})
}

func parse(r io.Reader, path string, flags []Flag) (*Config, error) {
	root, err := readDocument(r, path)
	if err != nil {
		return nil, err
	}
	// The file is first read alone, so that no flag hides a mistake in it.
	budget := spareValues + countNodes(root)
	file := value{file: path, line: root.Line, node: root, given: map[string]value{}, budget: new(budget)}
	if err := object(new(Config).keys()...).read(file); err != nil {
		return nil, err
	}
	c := &Config{Path: path, CheckpointEvery: time.Minute, given: map[string]value{}}
	keys := dotted("", c.keys())
	var values map[string]value
	if values, c.stated, err = merge(keys, file.given, flags); err != nil {
		return nil, err
	}
	for _, k := range append(keys, c.switches()...) {
		v, ok := values[k.name]
		switch v.given, v.budget = c.given, &budget; {
		case !ok:
		case k.rule.keys == nil:
			err = v.readBy(k.rule)
		default:
			c.given[k.name], err = v, v.needs(k.rule.schema.Required...)
		}
		if err != nil {
			return nil, err
		}
	}
	c.Resume = c.Resume || c.ResumeOrRestart
	return c, c.validate()
}

// Has reports whether a key, such as "risk" or "penalty.update", was given.
func (c *Config) Has(key string) bool {
	_, ok := c.given[key]
	return ok
}

// Overridden reports whether a flag or variable gave a key.
func (c *Config) Overridden(key string) bool { return c.Has(key) && c.given[key].file == "" }

// Stochastic reports whether the problem has scenarios.
func (c *Config) Stochastic() bool { return c.Has("scenarios") || c.Has("smps") }

// Fault returns a fault at the line, flag or variable that gave a key, or in the
// file as a whole if none did. Items of a list count from 1: "scenarios.bind[2]".
func (c *Config) Fault(key, cause, remedy string) *fault.Input {
	if v, ok := c.given[key]; ok {
		return v.fault(cause, remedy)
	}
	return &fault.Input{File: c.Path, Cause: cause, Remedy: remedy}
}

// Locate points a fault that names no file at a key, or at the config as a whole
// for "". It returns any other error as it is.
func (c *Config) Locate(key string, err error) error {
	input, ok := errors.AsType[*fault.Input](err)
	if !ok || input.File != "" {
		return err
	}
	at := c.Fault(key, input.Cause, input.Remedy)
	at.Place = cmp.Or(at.Place, input.Place)
	return at
}
