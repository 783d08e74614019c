package config

import (
	"cmp"
	"os"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

const variablePrefix = "PHEDGE_"

// variables lists the keys that a variable can set.
var variables = []string{
	"absolute_tolerance", "acceleration", "relaxation", "cuts", "checkpoint_every", "relax_integers",
	"method", "solver", "tolerance", "max_iterations", "time_limit", "workers", "output", "resume", "resume_or_restart", "strict", "json", "quiet",
}

func variableName(key string) string { return variablePrefix + strings.ToUpper(key) }

// merge returns the value that counts for each key: of the last flag, else of the
// variable, else of the file. stated is the same without the variables. Viper
// holds that order. It folds case and knows no lines, so it gets only keys that
// exist, and each with its [value].
func merge(keys []key, file map[string]value, flags []Flag) (all, stated map[string]value, err error) {
	// With another delimiter, a section is an entry beside its dotted keys, and keeps its line.
	layers := viper.NewWithOptions(viper.KeyDelimiter("/"))
	entries := map[string]any{}
	for _, k := range keys {
		if v, ok := file[k.name]; ok {
			entries[k.name] = v
		}
	}
	err = layers.MergeConfigMap(entries)
	for _, f := range flags {
		err = cmp.Or(err, f.set(layers, keys))
	}
	stated = winners(layers)
	for _, key := range variables {
		layers.MustBindEnv(key, variableName(key))
	}
	return winners(layers), stated, err
}

// winners returns the value from the highest layer, for each key that has one.
func winners(layers *viper.Viper) map[string]value {
	values := map[string]value{}
	for _, key := range layers.AllKeys() {
		switch v := layers.Get(key).(type) {
		case string:
			values[key] = value{place: variableName(key), node: literal(v), key: key}
		case value:
			if !v.unset() {
				values[key] = v
			}
		}
	}
	return values
}

// literal returns text in which not even "null" has a meaning to YAML.
func literal(text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
}

// MisspeltVariables returns a warning for each variable whose name is near one
// of ours. A pipeline may well keep others under the same prefix.
func MisspeltVariables() (warnings []string) {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		key, ours := strings.CutPrefix(name, variablePrefix)
		if nearest, ok := fault.Nearest(key, variables); ours && ok && name != variableName(nearest) && key != "CORPUS" {
			warnings = append(warnings, name+" is ignored; did you mean "+variableName(nearest)+"?")
		}
	}
	return warnings
}
