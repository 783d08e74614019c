package guard

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

const schemaFile = root + "/docs/config.schema.json"

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  `)
	flagLine    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`)
)

// commandFlags returns each command's flags, long and short, from its help.
func commandFlags(t *testing.T) map[string][]string {
	flags := map[string][]string{}
	_, commands, _ := strings.Cut(exits(t, 0, ".", "--help").stdout, "Available Commands:")
	for _, command := range commandLine.FindAllStringSubmatch(commands, -1) {
		_, help, _ := strings.Cut(exits(t, 0, ".", command[1], "--help").stdout, "\nFlags:")
		for _, flag := range flagLine.FindAllStringSubmatch(help, -1) {
			flags[command[1]] = append(flags[command[1]], strings.Fields(flag[1]+" "+flag[2])...)
		}
	}
	return flags
}

// commandAPI lists the flags, and the variables whose value the command judges.
func commandAPI(t *testing.T) (lines []string) {
	flags := commandFlags(t)
	for command, names := range flags {
		for _, name := range names {
			lines = append(lines, "flag "+command+" "+name)
		}
	}
	for _, key := range slices.AppendSeq(flags["run"], maps.Keys(readSchema(t).Properties)) {
		name := "PHEDGE_" + strings.ToUpper(strings.ReplaceAll(strings.TrimPrefix(key, "--"), "-", "_"))
		if o := phedge(t, root, []string{name + "=?"}, "check", "configs/plants/config.yaml"); o.code == 2 && strings.Contains(o.stderr, name) {
			lines = append(lines, "variable "+name)
		}
	}
	return lines
}

// schema is the part of the config's JSON Schema that makes promises.
type schema struct {
	Type       string
	Enum       []string
	Items      *schema
	Properties map[string]schema
	AnyOf      []schema
}

func readSchema(t *testing.T) (s schema) {
	check(t, json.Unmarshal(must(os.ReadFile(schemaFile))(t), &s))
	return s
}

// configAPI lists the keys with their types and choices. A test of package
// config keeps the schema in step with the reader.
func configAPI(t *testing.T) (lines []string) {
	var visit func(key string, s schema)
	visit = func(key string, s schema) {
		if key != "" && s.Type != "" {
			lines = append(lines, "config "+key+" "+s.Type)
		}
		for _, choice := range s.Enum {
			lines = append(lines, "config "+key+" = "+choice)
		}
		if s.Items != nil {
			visit(key+"[]", *s.Items)
		}
		for name, child := range s.Properties {
			visit(strings.TrimPrefix(key+"."+name, "."), child)
		}
		for _, form := range s.AnyOf {
			visit(key, form)
		}
	}
	visit("", readSchema(t))
	return lines
}

// resultAPI lists the JSON fields, the statuses, and the files and columns of a
// run on a tree and of one on blocks.
func resultAPI(t *testing.T) []string {
	lines := slices.Concat(jsonFields("result summary.json ", reflect.TypeFor[results.Summary]()),
		jsonFields("result evaluate ", reflect.TypeFor[analysis.Evaluation]()))
	for status := splitting.Optimal; status <= splitting.NumericalError; status++ {
		lines = append(lines, "result status "+status.String())
	}
	for kind, config := range map[string]string{"tree": inputs + "/risk/config.yaml", "blocks": root + "/configs/plants/config.yaml"} {
		folder := t.TempDir()
		exits(t, 0, ".", "run", config, "--output", folder)
		for _, path := range must(filepath.Glob(filepath.Join(folder, "[a-z]*")))(t) {
			file := "result " + kind + " " + filepath.Base(path)
			lines = append(lines, file)
			if filepath.Ext(path) == ".parquet" {
				for _, column := range tableColumns(t, path) {
					lines = append(lines, file+" "+column)
				}
			}
		}
	}
	return lines
}

func jsonFields(prefix string, object reflect.Type) (lines []string) {
	for field := range object.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		value := field.Type
		if value.Kind() == reflect.Pointer {
			value = value.Elem()
		}
		if value.Kind() == reflect.Slice {
			name, value = name+"[]", value.Elem()
		}
		if value.Kind() == reflect.Struct {
			lines = append(lines, jsonFields(prefix+name+".", value)...)
		} else {
			lines = append(lines, fmt.Sprint(prefix, name, " ", value))
		}
	}
	return lines
}
