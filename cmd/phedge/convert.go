package main

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

// conversion is what convert's flags ask for.
type conversion struct {
	to, path  string
	asMinimum bool
}

func (p *process) convertCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "convert CONFIG --to mps|parquet -o PATH",
		Short: "Write the extensive form, or a model and a Parquet table",
		Long: `With --to mps, write the extensive form as one file for any other solver, gzipped
if its name ends in .gz. With --to parquet, write a folder with model.mps,
scenarios.parquet and a config.yaml that runs them.`,
		Example: `  phedge convert plan.yaml --to mps -o extensive.mps
  phedge convert smps.yaml --to parquet -o converted`,
	}
	var c conversion
	command.Flags().StringVar(&c.to, "to", "", "the `format`: mps or parquet")
	command.Flags().StringVarP(&c.path, "output", "o", "", "`path` of the file (mps) or folder (parquet) to write")
	command.Flags().BoolVar(&c.asMinimum, "as-minimum", false, "with mps, negate a maximum for solvers that ignore OBJSENSE")
	// None of these calls can fail for flags that were just added.
	_, _ = command.MarkFlagRequired("to"), command.MarkFlagRequired("output")
	_ = command.RegisterFlagCompletionFunc("to", cobra.FixedCompletions([]string{"mps", "parquet"}, cobra.ShellCompDirectiveNoFileComp))
	return p.configCommand(command, func(ctx context.Context, r *request) error {
		return p.onFirst(func() error { return p.convert(ctx, r, c) })
	})
}

func (p *process) convert(ctx context.Context, r *request, c conversion) error {
	write := p.convertToMPS
	switch {
	case c.path == "":
		return &fault.Input{Place: "--output", Cause: "the value is missing", Remedy: "give a path"}
	case c.to == "mps":
	case c.to != "parquet":
		return &fault.Input{Place: "--to", Cause: fault.Quote(c.to) + " is not a format", Remedy: "give mps or parquet"}
	case c.asMinimum:
		return &fault.Input{Place: "--as-minimum", Cause: "it is for --to mps only", Remedy: "leave it out"}
	case !r.Stochastic():
		return r.Fault("", "there are no scenarios to write as a table", "use --to mps")
	default:
		write = p.convertToParquet
	}
	problem, err := p.load(ctx, r, parallel.Alone{})
	if err != nil {
		return err
	}
	return write(ctx, r, problem, c)
}

func (p *process) convertToMPS(ctx context.Context, r *request, problem *load.Problem, c conversion) error {
	if err := p.fits(r, problem, memory.WriteExtensive, 1); err != nil {
		return err
	}
	m, err := abandonable(ctx, func() (*model.Model, error) {
		if err := problem.Validate(r.Config); err != nil {
			return nil, err
		}
		return problem.Extensive(), nil
	})
	if err != nil {
		return err
	}
	write := mps.Write
	if c.asMinimum {
		write = mps.WriteMinimum
	}
	err = publish(ctx, r, streamed(ctx, c.path, func(w io.Writer) error {
		if !strings.HasSuffix(c.path, ".gz") {
			return write(w, m)
		}
		zipped := gzip.NewWriter(w)
		return errors.Join(write(zipped, m), zipped.Close())
	}))
	if err != nil {
		return err
	}
	if m.Sense == model.Maximize && !c.asMinimum {
		p.console.note("the file states a maximum in OBJSENSE; for a solver that ignores that section, such as Clp, use --as-minimum")
	}
	_, err = fmt.Fprintf(p.stdout, "Wrote %s: %s, %s, %s.\n", c.path,
		counted(len(m.Variables), "variable"), counted(len(m.Rows), "row"), counted(len(m.Matrix.Value), "nonzero"))
	return err
}
