package main

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/viper"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/base/fault"
)

const variablePrefix = "PHEDGE_"

// keyFlags are the flags that stand for the config's key of the same name.
var keyFlags = []struct{ key, short, usage string }{
	{"method", "", "`name` of the method: ph, sala, ada, cutting-plane or extensive"},
	{"solver", "", "`name` of the solver of subproblems: auto, active-set or interior-point"},
	{"tolerance", "", "relative `gap` between the bounds that ends the run (default 1e-4)"},
	{"max_iterations", "", "stop after this `number` of iterations (default 10000)"},
	{"time_limit", "", "stop after this `duration`, such as 90s or 2h"},
	{"workers", "", "`number` of cores to use (default: all)"},
	{"output", "o", "`folder` for the results (default: only print the summary)"},
}

// keyVariables are the further keys that a variable can set.
var keyVariables = []string{"absolute_tolerance", "acceleration", "relaxation", "cuts", "checkpoint_every", "relax_integers"}

// request is a config with what flags and variables add to it.
type request struct {
	*config.Config
	resume, json, quiet bool
}

func flagName(key string) string     { return strings.ReplaceAll(key, "_", "-") }
func variableName(key string) string { return variablePrefix + strings.ToUpper(key) }

// addKeyFlags gives a command the flags for some keys. They are text, so that
// the config's rules judge them.
func addKeyFlags(command *cobra.Command, keys ...string) {
	for _, f := range keyFlags {
		if !slices.Contains(keys, f.key) {
			continue
		}
		command.Flags().StringP(flagName(f.key), f.short, "", f.usage)
		// Neither call can fail for a flag that was just added.
		_ = command.Flags().SetAnnotation(flagName(f.key), "key", []string{f.key})
		_ = command.RegisterFlagCompletionFunc(flagName(f.key), func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			if f.key == "output" {
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return config.Choices(f.key), cobra.ShellCompDirectiveNoFileComp
		})
	}
}

// readRequest reads a config. A flag beats a variable, which beats the file.
func (p *process) readRequest(command *cobra.Command, path string) (*request, error) {
	r := &request{}
	switches := map[string]*bool{"resume": &r.resume, "json": &r.json, "quiet": &r.quiet}
	keys := slices.Clone(keyVariables)
	for _, f := range keyFlags {
		keys = append(keys, f.key)
	}
	keys = append(keys, "resume", "json", "quiet")

	layers := viper.New()
	var overrides []config.Override
	for _, key := range keys {
		source := variableName(key)
		layers.MustBindEnv(key, source)
		// The --output of convert is its own, not the config's.
		if f := command.Flags().Lookup(flagName(key)); f != nil && f.Changed && (f.Annotations["key"] != nil || switches[key] != nil) {
			source = "--" + f.Name
			if err := layers.BindPFlag(key, f); err != nil {
				return nil, err
			}
		}
		switch text := layers.GetString(key); {
		case !layers.IsSet(key):
		case switches[key] == nil:
			overrides = append(overrides, config.Override{Key: key, Text: text, Source: source})
		default:
			var ok bool
			if *switches[key], ok = config.ParseBool(text); !ok {
				return nil, &fault.Input{Place: source, Cause: fault.Quote(text) + " is not valid here", Remedy: "give true or false"}
			}
		}
	}
	p.console.quiet = r.quiet
	p.warnOfMisspeltVariables(keys)
	var err error
	r.Config, err = abandonable(command.Context(), func() (*config.Config, error) { return config.Read(path, overrides) })
	return r, err
}

// warnOfMisspeltVariables leaves alone the names that are near none of ours: a
// pipeline may well keep its own under the same prefix.
func (p *process) warnOfMisspeltVariables(keys []string) {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		key, ours := strings.CutPrefix(name, variablePrefix)
		if nearest, ok := fault.Nearest(key, keys); ours && ok && name != variableName(nearest) && key != "CORPUS" {
			p.console.warn(name + " is ignored; did you mean " + variableName(nearest) + "?")
		}
	}
}
