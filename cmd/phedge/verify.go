package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/output"
)

func (c *cli) verifyCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "verify CONFIG --results FOLDER",
		Short: "Check an earlier run's claims, with no solver",
		Long: `Recompute a run's objective, feasibility and bounds from the config's input and
the decisions and prices in its output folder. Exit with 0 if its claims hold, and
with 5 if not. Give the same --set as the run had.

A certificate is held to the tolerance in the run's summary, unless --tolerance
asks for another.`,
		Example: `  phedge run plan.yaml --output results
  phedge verify plan.yaml --results results`,
	}
	folder := command.Flags().String("results", "", "output `folder` of the run")
	// Neither call can fail for a flag that was just added.
	_, _ = command.MarkFlagRequired("results"), command.MarkFlagDirname("results")
	c.configCommand(command, c.once(func(ctx context.Context, read *config.Config) error {
		v, err := c.process.Verify(ctx, read, *folder)
		if err != nil {
			return err
		}
		if !v.Verified {
			c.outcome = app.NotVerified
		}
		if read.JSON {
			return output.WriteJSON(c.stdout, v.Report)
		}
		return printVerification(c.stdout, v)
	}), "tolerance", "json")
	command.Flags().Lookup("tolerance").Usage = "relative `gap` that a certified run must meet (default: the run's own)"
	return command
}

func printVerification(w io.Writer, v *app.Verification) error {
	out := &page{out: w}
	switch {
	case v.Verified && v.Problem.Model.Integers() > 0:
		out.verdict(green, "Verified", fmt.Sprintf(": the run ended as %s, and what it claims of its plan holds. Its bound is not checked.", v.Summary.Status))
	case v.Verified && v.Summary.Certified:
		out.verdict(green, "Verified", fmt.Sprintf(": the plan is feasible, and optimal within a tolerance of %g.", v.Tolerances.Relative))
	case v.Verified:
		out.verdict(green, "Verified", fmt.Sprintf(": the run ended as %s, and what it claims holds.", v.Summary.Status))
	case v.OnlyUnproven():
		out.verdict(red, "Not verified", ": the plan's claims hold, but these prices do not prove the bound.")
	default:
		out.verdict(red, "Not verified", ": some claims do not hold.")
	}
	var failures []string
	for _, f := range v.Failures {
		line := fmt.Sprintf("  %s: %s", f.Claim, f.Message)
		if f.More > 0 {
			line += " (and " + counted(f.More, "other") + ")"
		}
		failures = append(failures, line)
	}
	out.paragraph(failures)
	out.say("")
	bound := "lower bound"
	if v.Summary.Maximize {
		bound = "upper bound"
	}
	out.figure("objective", v.Objective, "(from the decisions)")
	out.figure(bound, v.Bound, "(from the prices)")
	if v.MaxViolation != nil {
		out.say("  violation\t%.2g", *v.MaxViolation)
	}
	if v.DualViolation != nil {
		out.say("  dual violation\t%.2g", *v.DualViolation)
	}
	out.say("  problem\t%s", shape(v.Problem))
	out.paragraph(append(caveats(v.Problem), v.Notes...))
	return out.print()
}
