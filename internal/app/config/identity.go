package config

import (
	"fmt"
	"maps"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Files returns the input files, folders and globs under their keys. Which files
// `scenarios.models` comes to is known only once they are read.
func (c *Config) Files() map[string]string {
	files := map[string]string{
		"model": c.Model, "scenarios.file": c.Scenarios.File, "blocks.file": c.Blocks.File,
		"smps.core": c.SMPS.Core, "smps.time": c.SMPS.Time, "smps.stoch": c.SMPS.Stoch,
	}
	maps.DeleteFunc(files, func(_, path string) bool { return path == "" })
	return files
}

// Identity returns a text for each key, other than a file, that the iterates
// depend on. Limits and tolerances are not among them, so a resumed run may
// change those. A key at its default has no text, so a new key does not set
// aside the checkpoints from before it.
func (c *Config) Identity() map[string]string {
	s, p := c.Settings, c.Settings.Penalty
	texts := map[string]string{}
	add := func(key string, given bool, value any) {
		if given {
			texts[key] = fmt.Sprint(value)
		}
	}
	add("method", true, c.Method())
	add("stages", c.Has("stages"), c.Stages)
	add("stage_pattern", c.Has("stage_pattern"), c.StagePattern)
	add("scenarios.columns", c.Has("scenarios.columns"), c.Scenarios.Columns)
	add("scenarios.decimal", c.Scenarios.Decimal != table.DetectDecimal, c.Scenarios.Decimal)
	add("scenarios.sheet", c.Has("scenarios.sheet"), c.Scenarios.Sheet)
	var bind []string
	for _, b := range c.Scenarios.Bind {
		text := fmt.Sprintf("%g %q", b.Scale, []string{b.Column, b.Row, b.Variable, b.RHS, b.Cost, b.Lower, b.Upper})
		if b.Add {
			text += " add"
		}
		if b.Missing != nil {
			text += fmt.Sprint(" missing ", *b.Missing)
		}
		bind = append(bind, text)
	}
	add("scenarios.bind", bind != nil, bind)
	add("sample.count", c.Has("sample"), c.Sample.Count)
	add("sample.seed", c.Sample.Seed != 0, c.Sample.Seed)
	add("sample.method", c.Sample.Method != scenario.MonteCarlo, c.Sample.Method)
	add("scenarios.independent", c.Independent, true)
	add("reduce.count", c.Has("reduce"), c.Reduce.Count)
	add("reduce.seed", c.Reduce.Seed != 0, c.Reduce.Seed)
	add("blocks.linking", c.Has("blocks.linking"), c.Blocks.Linking)
	add("expected", c.Has("expected"), c.Expected)
	add("risk", c.Has("risk"), []float64{c.Risk.Level, c.Risk.Weight})
	add("penalty.initial", p.Initial != 0, p.Initial)
	add("penalty.update", p.Update != decomposition.AutomaticUpdate, p.Update)
	add("penalty.additive", p.Additive, true)
	add("penalty.factor", p.Factor != 0, p.Factor)
	add("penalty.proximal_step", p.ProximalStep != 0, p.ProximalStep)
	add("acceleration", s.Acceleration != splitting.DefaultAcceleration && s.Acceleration != splitting.Anderson, s.Acceleration)
	add("relaxation", s.Relaxation != 0 && s.Relaxation != 1, s.Relaxation)
	add("bundles", s.Bundles > 0, s.Bundles)
	add("cuts", s.NoCuts, false)
	return texts
}
