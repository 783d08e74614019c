// Phedge solves stochastic and block-structured linear and quadratic programs by
// decomposition, and proves its answers with bounds.
//
// Usage:
//
//	phedge run CONFIG
//	phedge check CONFIG
//	phedge convert CONFIG --to mps|parquet -o PATH
//	phedge evaluate CONFIG --plan FOLDER
//	phedge verify CONFIG --results FOLDER
//
// Each command explains itself with --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/base/fault"
)

func main() {
	c := &cli{stdout: os.Stdout, console: &console{out: os.Stderr}}
	os.Exit(int(app.Main(c.console, func(ctx context.Context, p *app.Process) (app.Outcome, error) {
		if c.process = p; p.Rank() != 0 {
			c.stdout, c.console.out = io.Discard, io.Discard
		}
		err := c.runCommandLine(ctx, os.Args[1:])
		return c.outcome, err
	})))
}

// cli is what every command has at hand.
type cli struct {
	process *app.Process
	// stdout takes the summary alone, and console everything else. Both discard
	// what they get outside rank 0.
	stdout  io.Writer
	console *console
	// working tells that the command line was understood.
	working bool
	// outcome is that of a command that ends without an error.
	outcome app.Outcome
}

const about = `phedge solves stochastic and block-structured linear and quadratic programs by
decomposition, and proves its answers with bounds. A YAML config names the model
and its scenarios or blocks.

Exit codes:
  0  optimal, or done
  1  a failure that is not the input's fault
  2  bad input or usage
  3  stopped at a limit or by a signal; the best result so far is written
  4  infeasible or unbounded
  5  verify found a claim that does not hold`

// runCommandLine runs the command that the arguments name. Whatever goes wrong
// before a command gets to work is bad usage.
func (c *cli) runCommandLine(ctx context.Context, args []string) error {
	// Started from Explorer, cobra would otherwise wait with a message of its own.
	cobra.MousetrapHelpText = ""
	root := &cobra.Command{
		Use:  "phedge",
		Long: about,
		Example: `  phedge check plan.yaml
  phedge run plan.yaml --output results`,
		Version:       app.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetOut(c.stdout)
	root.SetErr(c.console.out)
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(c.runCommand(), c.checkCommand(), c.convertCommand(), c.evaluateCommand(), c.verifyCommand(), c.versionCommand())
	root.SetArgs(args)
	root.InitDefaultCompletionCmd(args...)
	for _, command := range root.Commands() {
		if command.Name() == "completion" {
			// Without an action, a mistyped shell would get the help text and code 0.
			command.RunE = func(*cobra.Command, []string) error { return errors.New("name a shell: bash, zsh, fish or powershell") }
		}
	}
	command, err := root.ExecuteContextC(ctx)
	if err == nil || c.working {
		return err
	}
	remedy := fmt.Sprintf("see `%s --help`", command.CommandPath())
	if len(args) > 0 && command == root && (strings.HasSuffix(args[0], ".yaml") || strings.HasSuffix(args[0], ".yml")) {
		remedy = fmt.Sprintf("to solve it, use `phedge run %s`", args[0])
	}
	return &fault.Input{Cause: strings.Join(strings.Fields(err.Error()), " "), Remedy: remedy}
}

func (c *cli) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "version",
		Short:             "Print the version",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(*cobra.Command, []string) error {
			c.working = true
			_, err := fmt.Fprintln(c.stdout, app.Version())
			return err
		},
	}
}

func suggestFlag(command *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	var names []string
	command.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if nearest, ok := fault.Nearest(unknown.GetSpecifiedName(), names); ok {
		return fmt.Errorf("%w (did you mean --%s?)", err, nearest)
	}
	return err
}
