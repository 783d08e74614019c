package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

func (c *cli) convertCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "convert CONFIG --to mps|parquet -o PATH",
		Short: "Write the extensive form, or a model and a Parquet table",
		Long: `With --to mps, write the extensive form as one file for any other solver, gzipped
if its name ends in .gz. With --to parquet, write a folder with model.mps,
scenarios.parquet and a config.yaml that runs them.`,
		Example: `  phedge convert plan.yaml --to mps -o extensive.mps
  phedge convert smps.yaml --to parquet -o converted`,
	}
	to := command.Flags().String("to", "", "the `format`: mps or parquet")
	path := command.Flags().StringP("output", "o", "", "`path` of the file (mps) or folder (parquet) to write")
	asMinimum := command.Flags().Bool("as-minimum", false, "with mps, negate a maximum for solvers that ignore OBJSENSE")
	// None of these calls can fail for flags that were just added.
	_, _ = command.MarkFlagRequired("to"), command.MarkFlagRequired("output")
	_ = command.RegisterFlagCompletionFunc("to", cobra.FixedCompletions([]string{"mps", "parquet"}, cobra.ShellCompDirectiveNoFileComp))
	return c.configCommand(command, c.once(func(ctx context.Context, read *config.Config) error {
		switch {
		case *path == "":
			return &fault.Input{Place: "--output", Cause: "the value is missing", Remedy: "give a path"}
		case *to == "mps":
			return c.convertToMPS(ctx, read, *path, *asMinimum)
		case *to != "parquet":
			return &fault.Input{Place: "--to", Cause: fault.Quote(*to) + " is not a format", Remedy: "give mps or parquet"}
		case *asMinimum:
			return &fault.Input{Place: "--as-minimum", Cause: "it is for --to mps only", Remedy: "leave it out"}
		}
		problem, err := c.process.ConvertToParquet(ctx, read, *path)
		if err == nil {
			_, err = fmt.Fprintf(c.stdout, "Wrote %s with %s and %s: %s.\n", filepath.Join(*path, app.ConfigFile), app.ModelFile, app.TableFile, shape(problem))
		}
		return err
	}))
}

func (c *cli) convertToMPS(ctx context.Context, read *config.Config, path string, asMinimum bool) error {
	m, err := c.process.ConvertToMPS(ctx, read, path, asMinimum)
	if err != nil {
		return err
	}
	if m.Sense == model.Maximize && !asMinimum {
		c.console.Note("the file states a maximum in OBJSENSE; for a solver that ignores that section, such as Clp, use --as-minimum")
	}
	_, err = fmt.Fprintf(c.stdout, "Wrote %s: %s.\n", path, size(m))
	return err
}
