package config

import (
	"fmt"
	"strings"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/methods"
)

// validate checks the keys against each other, and settles the method.
func (c *Config) validate() error {
	if err := c.validateProblem(); err != nil {
		return err
	}
	switch {
	case c.Has("method"):
	case c.Stochastic():
		c.Settings.Method = decomposition.ProgressiveHedging
	case c.Has("blocks"):
		c.Settings.Method = decomposition.SALA
	default:
		c.Settings.Method = decomposition.Extensive
	}
	return c.validateMethod()
}

// conflicts lists the keys that exclude each other.
var conflicts = []struct{ key, other, remedy string }{
	{"model", "smps", "the core file is the model: remove one of the two"},
	{"stages", "smps", "the time file gives the stages: remove `stages`"},
	{"stage_pattern", "smps", "the time file gives the stages: remove `stage_pattern`"},
	{"scenarios", "smps", "the stoch file gives the scenarios: remove one of the two"},
	{"model", "scenarios.models", "each scenario has its own model: remove one of the two"},
	{"scenarios.bind", "scenarios.models", "the models hold all the numbers: remove `bind`"},
	{"scenarios.columns.stage", "scenarios.models", "the table gives only scenarios and probabilities: remove the key"},
	{"scenarios.columns.node", "scenarios.models", "the table gives only scenarios and probabilities: remove the key"},
	{"scenarios.columns.parent", "scenarios.models", "the table gives only scenarios and probabilities: remove the key"},
	{"stage_pattern", "stages", "keep one of the two"},
	{"blocks", "scenarios", "a problem is split by scenarios or by blocks: remove one of the two"},
	{"blocks", "smps", "a problem is split by scenarios or by blocks: remove one of the two"},
	{"blocks.file", "blocks.linking", "keep one of the two"},
}

func (c *Config) validateProblem() error {
	for _, x := range conflicts {
		if c.Has(x.key) && c.Has(x.other) {
			other := c.given[x.other]
			if other.file != "" {
				other.place = fmt.Sprintf("`%s` on line %d", x.other, other.line)
			}
			return c.Fault(x.key, "it conflicts with "+other.place, x.remedy)
		}
	}
	for _, key := range []string{"scenarios.columns", "scenarios.sheet", "scenarios.decimal"} {
		if c.Has(key) && c.Has("scenarios.models") && !c.Has("scenarios.file") {
			return c.Fault(key, "it has no meaning without a table", "add `scenarios.file`, or remove the key")
		}
	}
	switch {
	case c.Has("scenarios.models"):
	case c.Has("scenarios") && !c.Has("scenarios.file"):
		return c.Fault("scenarios", "the key `file` is missing", "give file, or models for a model file for each scenario")
	case !c.Has("model") && !c.Has("smps"):
		return c.Fault("model", "the config names no model", "add `model: FILE`, or `smps: {core: FILE, time: FILE, stoch: FILE}`")
	case c.Has("scenarios") && !c.Has("stages") && !c.Has("stage_pattern"):
		return c.Fault("scenarios", "the variables have no stages", "add `stages` or `stage_pattern` to say what is decided when")
	case c.Has("blocks") && !c.Has("blocks.linking") && !c.Has("blocks.file"):
		return c.Fault("blocks", "it does not say what the blocks are", "give `linking` or `file`")
	}
	for _, key := range []string{"stages", "stage_pattern", "sample", "reduce", "confidence", "expected", "risk", "analysis"} {
		if c.Has(key) && !c.Stochastic() {
			return c.Fault(key, "it has no meaning without scenarios", "add `scenarios`, or remove the key")
		}
	}
	if c.Has("confidence") && !c.Has("sample") {
		return c.Fault("confidence", "it needs `sample`: without one the bounds already hold for all the scenarios given, and there is nothing to draw again",
			"add `sample: {count: 100}`, or remove the key")
	}
	for k, pattern := range c.StagePattern {
		if !strings.Contains(pattern, "{stage}") {
			return c.Fault(fmt.Sprintf("stage_pattern[%d]", k+1), "the pattern has no {stage}", "put it where the names have the stage's number, or use `stages`")
		}
	}
	return nil
}

func (c *Config) validateMethod() error {
	switch m, blocks := methods.All[c.Settings.Method], c.Has("blocks"); {
	case blocks && !m.SolvesBlocks() && !m.Whole:
		return c.Fault("method", m.Name+" needs scenarios, and this problem has blocks", "use sala, ada, cutting-plane or extensive")
	case c.Stochastic() && !m.SolvesTrees():
		return c.Fault("method", m.Name+" needs blocks, and this problem has scenarios", "use ph, sala, ada or extensive")
	case !m.Whole && !blocks && !c.Stochastic():
		return c.Fault("method", c.Method()+" needs a problem in parts, and this one has neither `scenarios` nor `blocks`", "add one of them, or use extensive")
	}
	for _, key := range []string{"penalty", "acceleration", "relaxation", "cuts"} {
		if c.Has(key) && !c.Splits() {
			return c.Unhonoured(key)
		}
	}
	switch {
	case c.Settings.Bundles > 1 && methods.All[c.Settings.Method].Whole:
		return c.Fault("bundles", "method extensive solves the whole problem at once", "remove one of the two")
	case c.Settings.Bundles > 0 && !c.Stochastic():
		return c.Fault("bundles", "only scenarios are bundled by number", "give auto or none")
	case c.Settings.NoCuts && c.Has("expected"):
		return c.Fault("cuts", "plans that meet the `expected` rows come from the cuts", "leave them on")
	}
	return c.validatePenalty()
}

// Unhonoured returns the fault of a key that only a method with steps can honour.
func (c *Config) Unhonoured(key string) error {
	return c.Fault(key, fmt.Sprintf("method %s cannot honour it", c.Method()), "remove it, or use a method that does: ph, sala or ada")
}

func (c *Config) validatePenalty() error {
	method, blocks, update := c.Settings.Method, c.Has("blocks"), c.Settings.Penalty.Update
	rule := update.String()
	switch {
	case update > decomposition.NoUpdate && (method != decomposition.SALA || !blocks):
		return c.Fault("penalty.update", "only sala on blocks has the rule "+rule, "use auto or none")
	case c.Has("penalty.additive") && (update < decomposition.SingleUpdate || update > decomposition.ComponentUpdate):
		return c.Fault("penalty.additive", "the rule "+rule+" cannot honour it", "remove it, or set `update` to single, subproblem or component")
	case c.Has("penalty.factor") && update != decomposition.GeometricUpdate && update != decomposition.RateRatioUpdate:
		return c.Fault("penalty.factor", "the rule "+rule+" cannot honour it", "remove it, or set `update` to geometric or rate-ratio")
	case c.Has("penalty.proximal_step") && (method != decomposition.ADA || !blocks):
		return c.Fault("penalty.proximal_step", "only ada on blocks can honour it", "remove it")
	}
	return nil
}
