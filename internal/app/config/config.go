// Package config reads the YAML file that describes a run. It is strict: an
// unknown, repeated, mistyped or useless key is a [*fault.Input] that names its
// line. One table of keys drives both the reader and the JSON Schema.
package config

import (
	"io"
	"time"

	"go.yaml.in/yaml/v3"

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
	SMPS         smps.Files
	// Sample has no counts unless one is asked for.
	Sample        scenario.Sample
	Blocks        Blocks
	Expected      []string
	Risk          scenario.Risk
	Analyses      []Analysis
	RelaxIntegers bool

	// Settings has a method, and zero for any other key that was not given.
	Settings decomposition.Settings

	Output          string
	CheckpointEvery time.Duration

	root    *yaml.Node
	origins map[string]origin
}

// Blocks says how a model falls into blocks. Just one field is set.
type Blocks struct {
	Linking []string
	File    string
}

// Override is a value for a top-level key that beats the file's.
type Override struct {
	Key, Text string
	// Source is the flag or variable that gave it, for messages.
	Source string
}

// Read reads and validates a config file.
func Read(path string, overrides []Override) (*Config, error) {
	return textfile.Parse(path, func(r io.Reader, name string) (*Config, error) {
		return parse(r, name, overrides)
	})
}

func parse(r io.Reader, path string, overrides []Override) (*Config, error) {
	root, err := readDocument(r, path)
	if err != nil {
		return nil, err
	}
	c := &Config{Path: path, CheckpointEvery: time.Minute, root: root, origins: map[string]origin{}}
	keys := c.keys()
	budget := spareValues + countNodes(root)
	top := value{node: root, origin: origin{file: path, line: root.Line}, origins: c.origins, budget: &budget}
	if err := object(keys...).read(top); err != nil {
		return nil, err
	}
	for _, o := range overrides {
		if err := top.override(keys, o); err != nil {
			return nil, err
		}
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	return c, nil
}

// Has reports whether a key, such as "risk" or "penalty.update", was given.
func (c *Config) Has(key string) bool {
	_, ok := c.origins[key]
	return ok
}

// Stochastic reports whether the problem has scenarios.
func (c *Config) Stochastic() bool { return c.Has("scenarios") || c.Has("smps") }

// Fault returns a fault at the line, flag or variable that gave a key, or in the
// file as a whole if none did. Items of a list count from 1: "scenarios.bind[2]".
func (c *Config) Fault(key, cause, remedy string) *fault.Input {
	at, ok := c.origins[key]
	if !ok {
		at = origin{file: c.Path}
	}
	return at.fault(cause, remedy)
}
