package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/model"
)

func (c *cli) checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Validate and describe a problem without solving it",
		Long: `Read and validate the config and all its files, and solve nothing but the trials
that a reduction makes. Describe the model, its stages and tree or its blocks, and
the ranges of its coefficients.`,
		Example: `  phedge check plan.yaml
  phedge check plan.yaml --method extensive
  phedge check plan.yaml --strict --json`,
	}
	return c.configCommand(command, c.once(c.check), "method", "strict", "json")
}

func (c *cli) check(ctx context.Context, read *config.Config) error {
	in, err := c.process.Check(ctx, read)
	if err != nil {
		return err
	}
	if read.JSON {
		return output.WriteJSON(c.stdout, describe(in))
	}
	out, problem, m := &page{out: c.stdout}, in.Problem, in.Problem.Stated().Model
	out.verdict(green, "Valid", ": "+read.Path)
	listWarnings(out, in.Warnings)
	objective := map[model.Sense]string{model.Minimize: "minimise", model.Maximize: "maximise"}[m.Sense] + " a linear objective"
	if len(m.Quadratic.Value) > 0 {
		objective += " with " + counted(len(m.Quadratic.Value), "quadratic term")
	}
	out.say("\n  model\t%s", size(m))
	out.say("  goal\t%s", objective)
	if read.Stochastic() {
		out.say("  tree\t%s, %s", shape(problem), counted(problem.Tree.Nodes(), "node"))
		out.say("  uncertain\t%s of the model", counted(len(problem.Places), "number"))
	}
	if r := problem.Reduction; r != nil {
		out.say("  reduced\tfrom %s, at a transport distance of %.4g", counted(r.Original.Tree.Scenarios(), "scenario"), r.Distance)
	}
	if len(problem.Expected) > 0 {
		out.say("  expected\t%s", rowNames(m, problem.Expected))
	}
	if read.Has("risk") {
		out.say("  risk\tCVaR at level %g, with weight %g", read.Risk.Level, read.Risk.Weight)
	}
	if problem.Partition != nil {
		out.say("  blocks\t%s", shape(problem))
		out.say("  linking\t%s", rowNames(m, problem.Partition.Linking))
	}
	out.say("  method\t%s", read.Method())
	out.say("  memory\tan estimated %s, of %s", in.Memory, c.process.Memory)
	switch {
	case read.Stochastic():
		describeStages(out, problem)
	case problem.Partition != nil:
		describeBlocks(out, m, problem.Partition)
	}
	advice := describeRanges(out, in.Ranges)
	if problem.Partition != nil && len(problem.Partition.Variables) == 1 {
		advice = append(advice, "The model stays in one block, so decomposition gains nothing: more rows may be linking ones.")
	}
	out.paragraph(slices.Concat(caveats(problem), problem.TreeNotes(), advice))
	return out.print()
}

// mostListed is the longest table of stages or blocks.
const mostListed = 24

func describeStages(out *page, problem *load.Problem) {
	tree := problem.Tree
	out.say("\n  stage\tnodes\tvariables\trows\tuncertain\tnames")
	for _, s := range stagesOf(problem)[:min(tree.Stages(), mostListed)] {
		out.say("  %d\t%d\t%d\t%d\t%d\t%s", s.Label, s.Nodes, s.Variables, s.Rows, s.Uncertain, some(s.Variables, func(k int) string { return s.Names[k] }))
	}
	if more := tree.Stages() - mostListed; more > 0 {
		out.say("  Not shown: %s.", counted(more, "later stage"))
	}
	span := probabilities(tree)
	out.say("\n  The scenarios' probabilities range from %.3g to %.3g.", span.Least, span.Most)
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

// describeRanges returns advice on the ranges too wide for double precision to be comfortable.
func describeRanges(out *page, ranges []app.Range) (advice []string) {
	const widest = 1e10
	out.say("\n  coefficient ranges\tsmallest\tlargest")
	for _, r := range ranges {
		if r.Most > 0 {
			out.say("  %s\t%.3g\t%.3g", r.Name, r.Least, r.Most)
		}
		if r.Most > widest*r.Least {
			advice = append(advice, fmt.Sprintf("The %s span %.0f powers of ten; if a run is slow or fails, choose units that bring them closer.", r.Name, math.Log10(r.Most/r.Least)))
		}
	}
	return advice
}

func size(m *model.Model) string {
	variables := counted(len(m.Variables), "variable")
	if integers := m.Integers(); integers > 0 {
		variables += fmt.Sprintf(" (%d integer)", integers)
	}
	return variables + ", " + counted(len(m.Rows), "row") + ", " + counted(len(m.Matrix.Value), "nonzero")
}

func variableNames(m *model.Model, variables []int) string {
	return some(len(variables), func(k int) string { return m.Variables[variables[k]].Name })
}

func rowNames(m *model.Model, rows []int) string {
	return some(len(rows), func(k int) string { return m.Rows[rows[k]].Name })
}
