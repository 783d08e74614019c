package main

import (
	"context"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
)

func (p *process) checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Validate and describe a problem without solving it",
		Long: `Read and validate the config and all its files, and solve nothing. Describe the
model, its stages and tree or its blocks, and the ranges of its coefficients.`,
		Example: `  phedge check plan.yaml
  phedge check plan.yaml --method extensive`,
	}
	addKeyFlags(command, "method")
	return p.configCommand(command, func(ctx context.Context, r *request) error {
		return p.onFirst(func() error { return p.check(ctx, r) })
	})
}

func (p *process) check(ctx context.Context, r *request) error {
	problem, err := p.load(ctx, r, parallel.Alone{})
	if err != nil {
		return err
	}
	if err := p.fits(r, problem, r.task(), p.cluster.Size()); err != nil {
		return err
	}
	out, err := abandonable(ctx, func() (*page, error) {
		if err := problem.Validate(r.Config); err != nil {
			return nil, err
		}
		return p.describe(r, problem), nil
	})
	if err != nil {
		return err
	}
	if err := r.needsOutput(); err != nil {
		p.console.warn(err.Error())
	}
	return out.print(p.stdout)
}

func (p *process) describe(r *request, problem *load.Problem) *page {
	out, m := newPage(), problem.Model
	out.verdict(p.stdout, green, "Valid", ": "+r.Path)
	objective := map[model.Sense]string{model.Minimize: "minimise", model.Maximize: "maximise"}[m.Sense] + " a linear objective"
	if len(m.Quadratic.Value) > 0 {
		objective += " with " + counted(len(m.Quadratic.Value), "quadratic term")
	}
	out.say("\n  model\t%s, %s, %s", counted(len(m.Variables), "variable"), counted(len(m.Rows), "row"), counted(len(m.Matrix.Value), "nonzero"))
	out.say("  goal\t%s", objective)
	if r.Stochastic() {
		out.say("  tree\t%s, %s", shape(r, problem), counted(problem.Tree.Nodes(), "node"))
		out.say("  uncertain\t%s of the model", counted(len(problem.Places), "number"))
	}
	if len(problem.Expected) > 0 {
		out.say("  expected\t%s", rowNames(m, problem.Expected))
	}
	if r.Has("risk") {
		out.say("  risk\tCVaR at level %g, with weight %g", r.Risk.Level, r.Risk.Weight)
	}
	if problem.Partition != nil {
		out.say("  blocks\t%s", shape(r, problem))
		out.say("  linking\t%s", rowNames(m, problem.Partition.Linking))
	}
	out.say("  method\t%s", r.Method())
	out.say("  memory\tan estimated %s, of %s", memory.Estimate(problem.Problem, r.task(), p.cluster.Size()), p.memory)
	switch {
	case r.Stochastic():
		describeStages(out, problem)
	case problem.Partition != nil:
		describeBlocks(out, m, problem.Partition)
	}
	advice := describeRanges(out, problem.Problem)
	if problem.Partition != nil && len(problem.Partition.Variables) == 1 {
		advice = append(advice, "The model stays in one block, so decomposition gains nothing: more rows may be linking ones.")
	}
	out.paragraph(append(caveats(r, problem), advice...))
	return out
}

// mostListed is the longest table of stages or blocks.
const mostListed = 24

func describeStages(out *page, problem *load.Problem) {
	tree, layout := problem.Tree, problem.Layout()
	out.say("\n  stage\tnodes\tvariables\trows\tuncertain\tnames")
	uncertain := make([]int, tree.Stages())
	for _, stage := range layout.PlaceStages {
		uncertain[stage]++
	}
	for stage := range min(tree.Stages(), mostListed) {
		first, end := tree.StageNodes(stage)
		own := layout.Variables[stage]
		out.say("  %d\t%d\t%d\t%d\t%d\t%s", problem.StageLabel(stage), end-first, len(own), len(layout.Rows[stage]), uncertain[stage], variableNames(problem.Model, own))
	}
	if more := tree.Stages() - mostListed; more > 0 {
		out.say("  Not shown: %s.", counted(more, "later stage"))
	}
	least, most := math.Inf(1), 0.0
	for s := range tree.Scenarios() {
		probability := tree.Probability(tree.Leaf(s))
		least, most = min(least, probability), max(most, probability)
	}
	out.say("\n  The scenarios' probabilities range from %.3g to %.3g.", least, most)
}

func describeBlocks(out *page, m *model.Model, partition *decomposition.Partition) {
	out.say("\n  block\tvariables\trows\tnames")
	blocks := len(partition.Variables)
	for b := range min(blocks, mostListed) {
		out.say("  %d\t%d\t%d\t%s", b+1, len(partition.Variables[b]), len(partition.Rows[b]), variableNames(m, partition.Variables[b]))
	}
	if blocks > mostListed {
		largest := slices.MaxFunc(partition.Variables[mostListed:], func(a, b []int) int { return len(a) - len(b) })
		out.say("  Not shown: %s of up to %s.", counted(blocks-mostListed, "block"), counted(len(largest), "variable"))
	}
}

func variableNames(m *model.Model, variables []int) string {
	return some(len(variables), func(k int) string { return m.Variables[variables[k]].Name })
}

func rowNames(m *model.Model, rows []int) string {
	return some(len(rows), func(k int) string { return m.Rows[rows[k]].Name })
}
