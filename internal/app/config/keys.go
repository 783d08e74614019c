package config

import (
	"fmt"
	"math"
	"strings"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/limits"
)

const mostWorkers, mostReplications = 4096, 1_000_000

// keys returns the top-level keys, with rules that read into c.
func (c *Config) keys() []key { return append(c.problemKeys(), c.solveKeys()...) }

func (c *Config) problemKeys() []key {
	const somePatterns = `a list of name patterns, such as ["build(*)", "size"]`
	patterns := func(dst *[]string) rule { return oneOrMore(dst, somePatterns, text) }
	children := func(dst *[]int) rule {
		return oneOrMore(dst, "one number, or one per later stage", func(n *int) rule { return count(n, limits.Scenarios) })
	}
	stage := func(dst *[]string) rule {
		return list(dst, "the stage's own list of patterns, in brackets", text).orEmpty()
	}
	return []key{
		{"format", format(), "The version of the config's layout."},
		{"model", path(&c.Model), "A linear or convex quadratic model in MPS or CPLEX LP format, optionally gzipped."},
		{"stages", list(&c.Stages, `one list of patterns per stage, such as [["build(*)"], ["*"]]`, stage),
			"One list of variable name patterns per stage. The first match wins, and * is the only wildcard."},
		{"stage_pattern", patterns(&c.StagePattern), "Instead of stages: patterns in which {stage} matches a whole run of digits."},
		{"scenarios", source(&c.Scenarios, &c.Models, &c.Independent), "The table of scenarios, or a model for each."},
		{"smps", object(
			key{"core", path(&c.SMPS.Core), "The core file."},
			key{"time", path(&c.SMPS.Time), "The time file."},
			key{"stoch", path(&c.SMPS.Stoch), "The stoch file."},
		).needing("core", "time", "stoch"), "A problem in SMPS format, instead of model, stages and scenarios."},
		{"sample", object(
			key{"count", children(&c.Sample.Count), "The number of children drawn at each node: one number, or one per later stage."},
			key{"seed", seed(&c.Sample.Seed), "Fixes the draw. The default is 0."},
			key{"method", choice(&c.Sample.Method, samplings), "latin-hypercube spreads a node's children evenly over each distribution. The default is monte-carlo."},
		).needing("count"), "Draw scenarios instead of enumerating them."},
		{"reduce", object(
			key{"count", children(&c.Reduce.Count), "The number of children kept at each node: one number, or one per later stage."},
			key{"seed", seed(&c.Reduce.Seed), "Fixes where the search begins among very many scenarios. The default is 0."},
		).needing("count"), "Solve on the small tree that is nearest to the scenarios given. It applies after sample."},
		{"confidence", object(
			key{"level", number(&c.Confidence.Level, "a number between 0 and 1, such as 0.95", schema{ExclusiveMinimum: new(0.0), ExclusiveMaximum: new(1.0)}),
				"The probability that the limits hold. The default is 0.95."},
			key{"replications", replications(&c.Confidence.Replications), "The number of fresh samples. The default is 20."},
			key{"seed", seed(&c.Confidence.Seed), "With the sample's seed, fixes the fresh samples. The default is 0."},
		), "Confidence limits on the true optimum and the plan's gap, from fresh samples. It needs sample."},
		{"blocks", object(
			key{"linking", patterns(&c.Blocks.Linking), "Patterns of the rows that couple. The blocks are the connected parts that remain."},
			key{"file", path(&c.Blocks.File), "Instead of linking: a GCG .dec file."},
		), "How the model falls into blocks."},
		{"expected", patterns(&c.Expected).orEmpty(), "Patterns of rows that must hold in expectation over the scenarios rather than in each."},
		{"risk", object(
			key{"level", number(&c.Risk.Level, "a number from 0 to below 1, such as 0.95", schema{Minimum: new(0.0), ExclusiveMaximum: new(1.0)}),
				"CVaR is the mean of the worst 1 − level of the outcomes."},
			key{"weight", number(&c.Risk.Weight, "a number from 0 to 1", schema{Minimum: new(0.0), Maximum: new(1.0)}), "The share of CVaR in the objective."},
		).needing("level", "weight"), "Optimise (1 − weight)·mean + weight·CVaR."},
		{"analysis", oneOrMore(&c.Analyses, "any of [evpi, vss]", func(a *Analysis) rule { return choice(a, analyses) }).orEmpty(),
			"The expected value of perfect information, and the value of the stochastic solution."},
		{"relax_integers", boolean(&c.RelaxIntegers), "Treat integer variables as continuous."},
	}
}

func (c *Config) solveKeys() []key {
	s := &c.Settings
	return []key{
		{"method", choice(&s.Method, offered()), "The default is ph with scenarios, sala with blocks and extensive with neither."},
		{"solver", choice(&s.Solver, solvers), "Who solves the subproblems or the extensive form. The programs highs and cbc, from the PATH, take those with integer variables."},
		{"tolerance", number(&s.Tolerance, "a number between 0 and 1, such as 1e-4", schema{ExclusiveMinimum: new(0.0), ExclusiveMaximum: new(1.0)}),
			"The relative gap that ends a run. The default is 1e-4."},
		{"absolute_tolerance", number(&s.AbsoluteTolerance, "a positive number, or 0 for none", schema{Minimum: new(0.0)}).then(func(value) error {
			if s.AbsoluteTolerance == 0 {
				s.AbsoluteTolerance = -1 // In the settings, zero means the default.
			}
			return nil
		}), "The distance between the bounds that also ends a run. The default is 1e-6."},
		{"penalty", object(
			key{"initial", number(&s.Penalty.Initial, "a positive number", schema{ExclusiveMinimum: new(0.0)}), "The first value of every component, in the model's units."},
			key{"update", choice(&s.Penalty.Update, updates), "The rule that changes the penalty during the run. All but auto and none are for sala on blocks."},
			key{"additive", boolean(&s.Penalty.Additive), "Makes the single, subproblem and component rules average penalties instead of their logarithms."},
			key{"factor", number(&s.Penalty.Factor, "a number above 0 and up to 1", schema{ExclusiveMinimum: new(0.0), Maximum: new(1.0)}),
				"The constant of the geometric and rate-ratio rules. The default is 0.5."},
			key{"proximal_step", number(&s.Penalty.ProximalStep, "a positive number", schema{ExclusiveMinimum: new(0.0)}), "The parameter c of ada on blocks. It is automatic by default."},
		), "The weight of the quadratic term in the subproblems. It is automatic by default."},
		{"acceleration", choice(&s.Acceleration, accelerations), "The default is anderson."},
		{"relaxation", number(&s.Relaxation, "a number above 0 and up to 2", schema{ExclusiveMinimum: new(0.0), Maximum: new(2.0)}),
			"The length of each step: 1, the default, is Douglas–Rachford and 2 is Peaceman–Rachford."},
		{"cuts", boolean(&s.NoCuts).then(func(value) error {
			s.NoCuts = !s.NoCuts
			return nil
		}), "Let Benders cuts, or on blocks a Dantzig–Wolfe master, also propose plans and prove bounds. The default is true."},
		{"bundles", bundles(&s.Bundles), "How many groups of scenarios are solved, each as one subproblem: auto, none or a number. 1 is the extensive form."},
		{"max_iterations", count(&s.MaxIterations, math.MaxInt32), "The default is 10000."},
		{"time_limit", duration(&s.TimeLimit), "A duration such as 90s or 2h, or seconds. The default is none."},
		{"workers", count(&s.Workers, mostWorkers), "The default is all cores. The result does not depend on it."},
		{"output", path(&c.Output), "The folder for the results. Without it only the summary is printed."},
		{"tables", oneOrMore(&c.Tables, "any of [csv, xlsx]", func(f *TableFormat) rule { return choice(f, tableFormats) }).orEmpty(),
			"The result tables again, in these formats beside Parquet."},
		{"title", text(&c.Title), "The report's title. The default is the config's folder and name."},
		{"checkpoint_every", duration(&c.CheckpointEvery), "The time between checkpoints in the output folder. The default is 1m."},
	}
}

// switches are read like keys, but no file has them.
func (c *Config) switches() []key {
	return []key{
		{name: "resume", rule: boolean(&c.Resume)}, {name: "resume_or_restart", rule: boolean(&c.ResumeOrRestart)},
		{name: "strict", rule: boolean(&c.Strict)}, {name: "json", rule: boolean(&c.JSON)}, {name: "quiet", rule: boolean(&c.Quiet)},
	}
}

func bundles(dst *int) rule {
	number := count(dst, limits.Scenarios)
	words := map[string]int{"auto": decomposition.AutomaticBundles, "none": decomposition.NoBundles}
	return rule{schema: schema{AnyOf: []schema{{Type: "string", Enum: []string{"auto", "none"}}, number.schema}}, read: func(v value) error {
		word, ok := words[strings.ToLower(strings.TrimSpace(v.node.Value))]
		if *dst = word; !ok && number.read(v) != nil {
			return v.mismatch("auto, none or a whole number from 1 up")
		}
		return nil
	}}
}

// replications needs two, for a variance.
func replications(dst *int) rule {
	number := count(dst, mostReplications)
	described := number.schema
	described.Minimum = new(2.0)
	return rule{schema: described, read: func(v value) error {
		if number.read(v) != nil || *dst < 2 {
			return v.mismatch(fmt.Sprintf("a whole number from 2 to %d", mostReplications))
		}
		return nil
	}}
}

func format() rule {
	want := fmt.Sprintf("%d, the only format that this version reads, or install a later phedge", Format)
	return scalar(want, schema{Type: "integer", Minimum: new(1.0), Maximum: new(float64(Format))}, func(text string) bool {
		return text == fmt.Sprint(Format)
	})
}
