package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/splitting"
)

func (c *cli) evaluateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "evaluate CONFIG --plan FOLDER",
		Short: "Evaluate an earlier run's plan on this config's scenarios",
		Long: `Fix the first stage at the decisions in an earlier run's output folder, and solve
the later stages in each of this config's scenarios. Print the mean with its
confidence interval, quantiles, and the scenarios that the plan fails.`,
		Example: `  phedge run training.yaml --output results
  phedge evaluate holdout.yaml --plan results`,
	}
	folder := command.Flags().String("plan", "", "output `folder` of the run that made the plan")
	// Neither call can fail for a flag that was just added.
	_, _ = command.MarkFlagRequired("plan"), command.MarkFlagDirname("plan")
	costs := command.Flags().String("costs", "", "Parquet `file` for each scenario's cost")
	return c.configCommand(command, c.once(func(ctx context.Context, read *config.Config) error {
		problem, e, err := c.process.Evaluate(ctx, read, *folder, *costs)
		switch {
		case err != nil:
			return err
		case !read.JSON:
			return printEvaluation(c.stdout, problem, e)
		case e.Status != splitting.Optimal:
			c.console.Warn(e.Reason)
		}
		return output.WriteJSON(c.stdout, e)
	}), "solver", "tolerance", "time-limit", "workers", "json", "quiet")
}

func printEvaluation(w io.Writer, problem *load.Problem, e *analysis.Evaluation) error {
	out := &page{out: w}
	switch {
	case e.Failures > 0:
		out.verdict(red, "Infeasible", fmt.Sprintf(": the plan fails with probability %.3g.", e.FailureProbability))
	case e.Status == splitting.Optimal:
		out.verdict(green, "Feasible", ": the plan can be carried out in every scenario.")
	case e.Status == splitting.Unbounded:
		out.verdict(red, "Unbounded", ": with this plan the objective has no finite optimum.")
	default:
		out.verdict(red, "Infeasible", ": the plan cannot be carried out.")
	}
	if e.Reason != "" {
		out.say("%s", warning.Sentence(e.Reason))
	}
	if len(e.Failed) > 0 {
		out.say("Failed: %s.", some(e.Failures, func(k int) string { return e.Failed[k] }))
	}
	out.say("")
	out.figure("objective", e.Objective, "")
	interval := ""
	if i := e.Interval; i != nil {
		interval = fmt.Sprintf("(%.4g%% confidence interval, if the scenarios are a sample: %s to %s)", 100*i.Level, figure(i.Lower), figure(i.Upper))
	}
	out.figure("mean", e.Mean, interval)
	out.figure("standard deviation", e.Deviation, "")
	out.figure("CVaR", e.CVaR, "")
	for _, q := range e.Quantiles {
		out.figure(fmt.Sprintf("%.4g%% quantile", 100*q.Level), &q.Value, "")
	}
	out.say("  problem\t%s", shape(problem))
	notes := append(caveats(problem), problem.TreeNotes()...)
	if e.Failures > 0 && e.Mean != nil {
		notes = append(notes, "The figures cover only the scenarios that the plan does not fail.")
	}
	out.paragraph(notes)
	return out.print()
}
