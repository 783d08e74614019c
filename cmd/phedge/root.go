package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
)

const about = `phedge solves stochastic and block-structured linear and quadratic programs by
decomposition, and proves its answers with bounds. A YAML config names the model
and its scenarios or blocks.

Exit codes:
  0  optimal, or done
  1  a failure that is not the input's fault
  2  bad input or usage
  3  stopped at a limit or by a signal; the best result so far is written
  4  infeasible or unbounded`

// runCommandLine runs the command that the arguments name. Whatever goes wrong
// before a command gets to work is bad usage.
func (p *process) runCommandLine(ctx context.Context, args []string) error {
	// Started from Explorer, cobra would otherwise wait with a message of its own.
	cobra.MousetrapHelpText = ""
	root := &cobra.Command{
		Use:  "phedge",
		Long: about,
		Example: `  phedge check plan.yaml
  phedge run plan.yaml --output results`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("{{.Version}}\n")
	root.SetOut(p.stdout)
	root.SetErr(p.console.out)
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(p.runCommand(), p.checkCommand(), p.convertCommand(), p.evaluateCommand(), p.versionCommand())
	root.SetArgs(args)
	root.InitDefaultCompletionCmd(args...)
	for _, command := range root.Commands() {
		if command.Name() == "completion" {
			// Without an action, a mistyped shell would get the help text and code 0.
			command.RunE = func(*cobra.Command, []string) error { return errors.New("name a shell: bash, zsh, fish or powershell") }
		}
	}
	command, err := root.ExecuteContextC(ctx)
	if err == nil || p.working {
		return err
	}
	remedy := fmt.Sprintf("see `%s --help`", command.CommandPath())
	if len(args) > 0 && command == root && (strings.HasSuffix(args[0], ".yaml") || strings.HasSuffix(args[0], ".yml")) {
		remedy = fmt.Sprintf("to solve it, use `phedge run %s`", args[0])
	}
	return &fault.Input{Cause: strings.Join(strings.Fields(err.Error()), " "), Remedy: remedy}
}

// action marks the point after which an error is no longer one of usage.
func (p *process) action(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		p.working = true
		return run(command, args)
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

// configCommand completes a command whose one argument is a config.
func (p *process) configCommand(command *cobra.Command, run func(context.Context, *request) error) *cobra.Command {
	command.Flags().SortFlags = false
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one config file, not %d", len(args))
		}
		return nil
	}
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
	command.RunE = p.action(func(command *cobra.Command, args []string) error {
		r, err := p.readRequest(command, args[0])
		if err = parallel.Agree(p.cluster, err); err != nil {
			return err
		}
		return run(command.Context(), r)
	})
	return command
}
