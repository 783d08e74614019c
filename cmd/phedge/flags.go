package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/parallel"
)

// configFlags are the flags that the config reads. Those that take a value take
// it as text, so that the config's rules judge it.
var configFlags = map[string]struct {
	short, usage string
	isSwitch     bool
}{
	"method":            {usage: "`name` of the method: ph, sala, ada, cutting-plane or extensive"},
	"solver":            {usage: "`name` of the solver of subproblems: auto, active-set or interior-point"},
	"tolerance":         {usage: "relative `gap` between the bounds that ends the run (default 1e-4)"},
	"max-iterations":    {usage: "stop after this `number` of iterations (default 10000)"},
	"time-limit":        {usage: "stop after this `duration`, such as 90s or 2h"},
	"workers":           {usage: "`number` of cores to use (default: all)"},
	"output":            {short: "o", usage: "`folder` for the results (default: only print the summary)"},
	"set":               {usage: "override a config key with `KEY=VALUE`, as in risk.weight=0.3; repeatable"},
	"resume":            {isSwitch: true, usage: "continue from the output folder's checkpoint, if it has one"},
	"resume-or-restart": {isSwitch: true, usage: "like --resume, but start afresh if the checkpoint is of other inputs, or damaged"},
	"strict":            {isSwitch: true, usage: "make a warning about the input an error, before the solve"},
	"json":              {isSwitch: true, usage: "print the summary as JSON"},
	"quiet":             {isSwitch: true, short: "q", usage: "show no progress"},
}

// action is what a command does with its config.
type action func(context.Context, *config.Config) error

// configCommand completes a command whose one argument is a config, with --set
// and some others of the configFlags.
func (c *cli) configCommand(command *cobra.Command, run action, names ...string) *cobra.Command {
	var given []config.Flag
	flags := command.Flags()
	flags.SortFlags = false
	for _, name := range append(names, "set") {
		f := configFlags[name]
		if f.isSwitch {
			flags.BoolP(name, f.short, false, f.usage)
			continue
		}
		flags.FuncP(name, f.short, f.usage, func(text string) error {
			given = append(given, config.Flag{Name: name, Text: text})
			return nil
		})
		directive := cobra.ShellCompDirectiveNoFileComp
		if name == "output" {
			directive = cobra.ShellCompDirectiveFilterDirs
		}
		// This cannot fail for a flag that was just added.
		_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(config.Choices(name), directive))
	}
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("name one config file, not %d", len(args))
		}
		return nil
	}
	command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
	command.RunE = func(_ *cobra.Command, args []string) error {
		c.working = true
		for _, name := range names {
			if configFlags[name].isSwitch && flags.Changed(name) {
				given = append(given, config.Flag{Name: name, Text: flags.Lookup(name).Value.String()})
			}
		}
		read, err := c.process.ReadConfig(command.Context(), args[0], given)
		if err != nil {
			return err
		}
		c.console.quiet = read.Quiet
		return run(command.Context(), read)
	}
	return command
}

// once leaves an action to rank 0.
func (c *cli) once(run action) action {
	return func(ctx context.Context, read *config.Config) error {
		return parallel.OnFirst(c.process, func() error { return run(ctx, read) })
	}
}
