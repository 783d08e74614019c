package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

func (p *process) evaluateCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "evaluate CONFIG --plan FOLDER",
		Short: "Price an earlier run's plan on this config's scenarios",
		Long: `Fix the first stage at the decisions in an earlier run's output folder, and solve
the later stages in each of this config's scenarios. Print the mean with its
confidence interval, quantiles, and the scenarios that the plan fails.`,
		Example: `  phedge run training.yaml --output results
  phedge evaluate holdout.yaml --plan results`,
	}
	folder := command.Flags().String("plan", "", "output `folder` of the run that made the plan")
	// Neither call can fail for a flag that was just added.
	_, _ = command.MarkFlagRequired("plan"), command.MarkFlagDirname("plan")
	addKeyFlags(command, "solver", "tolerance", "time_limit", "workers")
	costs := command.Flags().String("costs", "", "Parquet `file` for each scenario's cost")
	command.Flags().Bool("json", false, "print the evaluation as JSON")
	command.Flags().BoolP("quiet", "q", false, "show no progress")
	return p.configCommand(command, func(ctx context.Context, r *request) error {
		return p.onFirst(func() error { return p.evaluate(ctx, r, *folder, *costs) })
	})
}

func (p *process) evaluate(ctx context.Context, r *request, folder, costs string) error {
	if !r.Stochastic() {
		return r.Fault("", "there are no scenarios to evaluate a plan on", "add `scenarios` or `smps`")
	}
	plan, err := analysis.ReadPlan(folder)
	if err != nil {
		return err
	}
	if costs != "" {
		if err := checkTarget(r, costs); err != nil {
			return err
		}
	}
	problem, err := p.load(ctx, r, parallel.Alone{})
	if err != nil {
		return err
	}
	if err := problem.Validate(r.Config); err != nil {
		return err
	}
	shown := showProgress(p.console, p.started)
	e, err := analysis.Evaluate(ctx, plan, problem.Problem, p.settings(r))
	if shown.stop(); err != nil {
		return load.Locate(r.Config, "", err)
	}
	if costs != "" {
		if err := publish(ctx, r, product{costs, func(draft string) error { return output.WriteCosts(draft, problem.Tree, e.Costs) }}); err != nil {
			return err
		}
	}
	if !r.json {
		return printEvaluation(p.stdout, r, problem, e)
	}
	if e.Status != splitting.Optimal {
		p.console.warn(e.Reason)
	}
	encoder := json.NewEncoder(p.stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(e)
}

func printEvaluation(w io.Writer, r *request, problem *load.Problem, e *analysis.Evaluation) error {
	out := newPage()
	switch {
	case e.Failures > 0:
		out.verdict(w, red, "Infeasible", fmt.Sprintf(": the plan fails with probability %.3g.", e.FailureProbability))
	case e.Status == splitting.Optimal:
		out.verdict(w, green, "Feasible", ": the plan can be carried out in every scenario.")
	case e.Status == splitting.Unbounded:
		out.verdict(w, red, "Unbounded", ": with this plan the objective has no finite optimum.")
	default:
		out.verdict(w, red, "Infeasible", ": the plan cannot be carried out.")
	}
	if e.Reason != "" {
		out.say("%s", sentence(e.Reason))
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
	out.say("  problem\t%s", shape(r, problem))
	notes := caveats(r, problem)
	if e.Failures > 0 && e.Mean != nil {
		notes = append(notes, "The figures cover only the scenarios that the plan does not fail.")
	}
	out.paragraph(notes)
	return out.print(w)
}
