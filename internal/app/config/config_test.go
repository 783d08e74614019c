package config

import (
	"bytes"
	"errors"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

const full = `format: 1
model: plän.lp
stages:
  - ["Acres(*)", size]
  - ["*"]
scenarios:
  file: data\yields.parquet
  columns:
    scenario: Run
  decimal: comma
  bind:
    - {column: wheat, row: "Feed(wheat)", variable: "Acres(wheat)"}
    - column: 2030
      rhs: demand
      scale: -1e3
sample: {count: 1e3, seed: 18446744073709551615}
expected: carbon
risk: {level: 0.9, weight: .5}
analysis: [vss]
relax_integers: yes
method: ADA
solver: interior-point
tolerance: 1e-6
absolute_tolerance: 0
penalty: {initial: 2, update: none}
acceleration: halpern
relaxation: 1.5
cuts: true
max_iterations: 010
time_limit: 1.5
workers: null
output: out
checkpoint_every: 1h 30m
`

func read(text string, flags ...Flag) (*Config, error) {
	path := filepath.Join("plans", "c.yaml")
	return parse(textfile.NewReader(strings.NewReader(text), path), path, flags)
}

func TestEveryKeyReachesItsFieldHoweverTheFileIsSaved(t *testing.T) {
	in := func(names ...string) string { return filepath.Join("plans", filepath.Join(names...)) }
	want := &Config{
		Path: in("c.yaml"), Model: in("plän.lp"), Stages: [][]string{{"Acres(*)", "size"}, {"*"}},
		Scenarios: table.Source{
			File: in("data", "yields.parquet"), Columns: table.Columns{Scenario: "Run"}, Decimal: table.DecimalComma,
			Bind: []table.Binding{{Column: "wheat", Row: "Feed(wheat)", Variable: "Acres(wheat)"}, {Column: "2030", RHS: "demand", Scale: -1000}},
		},
		Sample: scenario.Sample{Count: []int{1000}, Seed: 1<<64 - 1}, Expected: []string{"carbon"},
		Risk: scenario.Risk{Level: 0.9, Weight: 0.5}, Analyses: []Analysis{VSS}, RelaxIntegers: true,
		Settings: decomposition.Settings{
			Method: decomposition.ADA, Solver: decomposition.InteriorPoint, Tolerance: 1e-6, AbsoluteTolerance: -1,
			Penalty: decomposition.Penalty{Initial: 2, Update: decomposition.NoUpdate}, Acceleration: splitting.Halpern,
			Relaxation: 1.5, MaxIterations: 10, TimeLimit: 1500 * time.Millisecond,
		},
		Output: in("out"), CheckpointEvery: 90 * time.Minute,
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(full)
	windows, _ := charmap.Windows1252.NewEncoder().String(full)
	for name, text := range map[string]string{
		"plain": full, "mark": "\ufeff" + full, "UTF-16": utf16, "Windows-1252": windows,
		"CRLF": strings.ReplaceAll(full, "\n", "\r\n"), "CR": strings.ReplaceAll(full, "\n", "\r"),
		"tabs":            strings.NewReplacer("      ", "\t\t\t", "  ", "\t", "- ", "-\t", ": ", ":\t").Replace(full),
		"no-break spaces": strings.NewReplacer("  ", "\u00a0\u00a0", ": ", ":\u00a0").Replace(full),
		"document marks":  "---\n" + full + "---\n",
	} {
		got, err := read(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if got.given, got.stated = nil, nil; !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\ngot  %+v\nwant %+v", name, got, want)
		}
	}
}

const (
	plain  = "model: m.lp\n"
	tree   = "smps: {core: c, time: t, stoch: s}\n"
	blocks = "{model: m.lp, blocks: {linking: a},\n"
	staged = "model: m.lp\nstages: [[a], [b]]\nscenarios:\n  file: s.csv\n"
)

var refusals = []struct {
	text string
	line int
	want string
}{
	{"", 0, "the config is empty"},
	{"NAME x\nROWS\n N obj\n", 0, "this is not a config"},
	{"- model: m.lp", 0, "this is not a config"},
	{"tolerance: 0.1", 0, "names no model"},
	{plain + "tolerence: 0.1", 2, `unknown key "tolerence"; did you mean "tolerance"?`},
	{plain + "Workers: 1", 2, `did you mean "workers"?`},
	{plain + "zzz: 1", 2, "the keys here are format, model,"},
	{plain + "level: 1", 2, "indent it under"},
	{staged + "  output: x", 5, "belongs at the top level"},
	{staged + "  bind:\n  - {column: a, rhs: b}\n  - {colum: a}", 7, `scenarios.bind[2]: unknown key "colum"`},
	{tree + "risk: {level:0.9}", 2, "put a space after the colon"},
	{plain + "workers: 1\nworkers: 2", 3, "already given on line 2"},
	{plain + "---\nworkers: 2", 2, "second YAML document"},
	{plain + "format: 2", 2, "install a later phedge"},
	{plain + "output:", 2, "the value is missing"},
	{plain + "workers: [1]", 2, "a list is not valid here"},
	{plain + "workers: 1.5", 2, "whole number"},
	{plain + "workers: 0", 2, "whole number"},
	{plain + "max_iterations: 1.000", 2, "whole number"},
	{plain + "tolerance: 0,01", 2, "between 0 and 1"},
	{plain + "tolerance: nan", 2, "between 0 and 1"},
	{plain + "tolerance: 0", 2, "between 0 and 1"},
	{plain + "time_limit: -5", 2, "positive duration"},
	{plain + "time_limit: soon", 2, "positive duration"},
	{plain + "relax_integers: maybe", 2, "true or false"},
	{plain + "method: extensiv", 2, `did you mean "extensive"?`},
	{`model: "data\new.lp"`, 1, "backslash"},
	{`model: "data\plan.lp"`, 1, "backslash"},
	{"model: “m.lp”", 1, "typographic quotes"},
	{plain + "stages:\n  - [a]\n  - [*]\nworkers: 1", 4, "in quotes"},
	{staged + "  bind:\n    - {column: a, rhs: b}\n    - {column: a, rhs: b[1]}\nworkers: 1", 7, "in quotes"},
	{staged + " bind: []\nworkers: 1", 5, "indentation"},
	{plain + "smps:\n\tcore: c\n  time: t", 4, "tabs and others with spaces"},
	{"```yaml\n" + plain + "```", 1, "backticks"},
	{plain + "stages: [a, b]", 2, "stages[1]"},
	{plain + "stage_pattern: [{stage}]", 2, "in quotes"},
	{plain + "stage_pattern: [x]\nscenarios: {file: s}", 2, "no {stage}"},
	{plain + "scenarios: s.csv", 2, "give a mapping with the keys file"},
	{plain + "scenarios: {file: s}", 2, "no stages"},
	{staged + "stage_pattern: x{stage}", 5, "conflicts with `stages` on line 2"},
	{staged + "  bind: [{column: a}]", 5, "names no place"},
	{staged + "  bind: [{rhs: a}]", 5, "`column` is missing"},
	{staged + "  bind: [{column: a, row: r}]", 5, "both a row and a variable"},
	{staged + "  bind: [{column: a, rhs: r, cost: x}]", 5, "more than one place"},
	{staged + "  bind: [{column: a, rhs: r, scale: 0}]", 5, "scale of 0"},
	{tree + plain, 2, "conflicts with `smps`"},
	{tree + "blocks: {file: x}", 2, "conflicts with `smps`"},
	{"smps: {core: c, time: t}", 1, "`stoch` is missing"},
	{plain + "blocks: {file: x, linking: y}", 2, "conflicts"},
	{plain + "blocks: {}", 2, "give `linking` or `file`"},
	{plain + "risk: {level: 0.9, weight: 1}", 2, "without scenarios"},
	{tree + "risk: {level: 95, weight: 1}", 2, "such as 0.95"},
	{tree + "risk: {level: 0.9}", 2, "`weight` is missing"},
	{tree + "sample: {count: 5, seed: -1}", 2, "sample.seed"},
	{tree + "sample: {count: 1e70}", 2, "sample.count"},
	{plain + "method: ph", 2, "neither `scenarios` nor `blocks`"},
	{blocks + "method: ph}", 2, "ph needs scenarios"},
	{tree + "method: cutting-plane", 2, "needs blocks"},
	{plain + "penalty: {initial: 1}", 2, "method extensive cannot honour it"},
	{tree + "acceleration: anderson\nmethod: extensive", 2, "cannot honour"},
	{blocks + "cuts: true, method: cutting-plane}", 2, "cannot honour"},
	{tree + "cuts: false\nexpected: a", 2, "come from the cuts"},
	{tree + "penalty: {update: bfgs}\nmethod: sala", 2, "only sala on blocks"},
	{blocks + "penalty: {update: bfgs, additive: true}}", 2, "cannot honour"},
	{blocks + "penalty: {factor: 0.5}}", 2, "cannot honour"},
	{blocks + "penalty: {proximal_step: 1}}", 2, "only ada"},
	{plain + "stages: &a [*a]", 2, "a list is not valid here"},
}

func TestRefusalsNameLineAndRemedy(t *testing.T) {
	for _, c := range refusals {
		_, err := read(c.text)
		var input *fault.Input
		if !errors.As(err, &input) || input.Line != c.line || input.Remedy == "" || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q:\ngot  %v\nwant line %d and %q", c.text, err, c.line, c.want)
		}
	}
}

func TestAliasesCannotMultiplyAConfig(t *testing.T) {
	_, err := read(plain + "stages: [&a [" + strings.Repeat("x,", 20000) + "]" + strings.Repeat(", *a", 20000) + "]")
	if err == nil || !strings.Contains(err.Error(), "too many values") {
		t.Errorf("got %v", err)
	}
}

func TestDefaultMethodFollowsTheProblem(t *testing.T) {
	for text, want := range map[string]string{plain: "extensive", tree: "ph", staged: "ph", blocks + "}": "sala"} {
		if c, err := read(text); err != nil || c.Method() != want {
			t.Errorf("%q: got %+v, %v, want %s", text, c, err, want)
		}
	}
}

func TestIdentityFollowsTheIteratesNotTheLimits(t *testing.T) {
	identity := func(keys string) map[string]string {
		c, err := read(staged + keys)
		if err != nil {
			t.Fatal(err)
		}
		return c.Identity()
	}
	for keys, same := range map[string]bool{
		"workers: 3\ntolerance: 0.1\ntime_limit: 1\nmax_iterations: 1\nmethod: ph\nacceleration: anderson": true,
		"method: sala": false, "cuts: false": false, "penalty: {initial: 1}": false, "sample: {count: 2}": false,
		"risk: {level: 0.5, weight: 1}": false, "expected: a": false, "  bind: [{column: a, rhs: b}]": false,
	} {
		if reflect.DeepEqual(identity(keys), identity("")) != same {
			t.Errorf("%q: the same identity is %t", keys, !same)
		}
	}
}

func TestDerivedConfigKeepsNamesAndSettings(t *testing.T) {
	c, err := read(tree + "sample: {count: &n 7}\nworkers: *n\nrisk: {level: 0.5, weight: 1}\noutput: out")
	if err != nil {
		t.Fatal(err)
	}
	d := Derived{Model: "m", Table: "t", Stages: [][]string{{"null", "x[1,2]", "010", "a: b"}, nil, {"*"}}, Expected: []string{"~"}}
	var text bytes.Buffer
	if err := c.WriteDerived(&text, d); err != nil {
		t.Fatal(err)
	}
	back, err := read(text.String())
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(back.Stages, d.Stages) || !reflect.DeepEqual(back.Expected, d.Expected) ||
		back.Settings.Workers != 7 || back.Risk != c.Risk || back.Has("sample") || back.Has("output") {
		t.Errorf("got\n%s", text.String())
	}
}

func FuzzRead(f *testing.F) {
	f.Add(full)
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := read(text)
		if input := new(fault.Input); err != nil && (!errors.As(err, &input) || input.File == "") {
			t.Fatalf("%v is not a fault in a file", err)
		}
		if err == nil && (len(c.Files()) == 0 || c.Identity()["method"] == "") {
			t.Fatalf("a config without files or a method: %+v", c)
		}
	})
}
