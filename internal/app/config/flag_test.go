package config

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/phedge/phedge/internal/base/fault"
)

func sets(assignments ...string) (flags []Flag) {
	for _, text := range assignments {
		flags = append(flags, Flag{"set", text})
	}
	return flags
}

// meaning is a config without the record of where its values stood.
func meaning(t *testing.T, text string, flags ...Flag) Config {
	t.Helper()
	c, err := parse(strings.NewReader(text), "c.yaml", flags)
	if err != nil {
		t.Fatalf("%q with %q: %v", text, flags, err)
	}
	c.given, c.stated = nil, nil
	return *c
}

// takeOut removes some scalars and lists from a mapping, and returns them as KEY=VALUE.
func takeOut(t *testing.T, random *rand.Rand, section string, mapping *yaml.Node) (assignments []string) {
	var kept []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, node := join(section, pair[0].Value), pair[1]
		switch {
		case node.Kind == yaml.MappingNode:
			if assignments = append(assignments, takeOut(t, random, name, node)...); len(node.Content) == 0 {
				continue
			}
		case random.IntN(2) == 0:
			node.Style |= yaml.FlowStyle
			text, err := yaml.Marshal(node)
			if err != nil {
				t.Fatal(err)
			}
			assignments = append(assignments, name+"="+string(text))
			continue
		}
		kept = append(kept, pair...)
	}
	mapping.Content = kept
	return assignments
}

func TestAKeyMeansTheSameInTheFileAndInSet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, whole := range []string{
		strings.ReplaceAll(full, `\`, "/"),
		"format: 1\n" + tree + "sample: {count: [2, 3]}\nanalysis: [evpi, vss]",
		blocks + "penalty: {update: geometric, factor: 0.3}, workers: 2}",
	} {
		for range 100 {
			var document yaml.Node
			if err := yaml.Unmarshal([]byte(whole), &document); err != nil {
				t.Fatal(err)
			}
			assignments := takeOut(t, random, "", document.Content[0])
			random.Shuffle(len(assignments), reflect.Swapper(assignments))
			rest, _ := yaml.Marshal(&document) // A failure shows below.
			if got, want := meaning(t, string(rest), sets(assignments...)...), meaning(t, whole); !reflect.DeepEqual(got, want) {
				t.Fatalf("%swith %q:\ngot  %+v\nwant %+v", rest, assignments, got, want)
			}
		}
	}
}

func TestSetIsTakenAsTyped(t *testing.T) {
	const risky = tree + "risk: {level: 0.9, weight: 1}\n"
	for _, c := range []struct {
		file        string
		assignments []string
		same        string
	}{
		{tree, []string{"analysis=evpi, vss"}, tree + "analysis: [evpi, vss]"},
		{tree, []string{"sample.count=10,20"}, tree + "sample: {count: [10, 20]}"},
		{tree, []string{"sample.count=[10,200]"}, tree + "sample: {count: [10, 200]}"},
		{tree, []string{"expected=*_cap,budget"}, tree + `expected: ["*_cap", budget]`},
		{tree, []string{"expected=flow(a,b)"}, tree + `expected: "flow(a,b)"`},
		{tree, []string{`expected="a,b"`}, tree + `expected: "a,b"`},
		{tree + "expected: [a, b]", []string{"expected=[c]"}, tree + "expected: c"},
		{tree + "expected: a", []string{"expected=[]"}, tree},
		{staged, []string{"stages=null", "stage_pattern={stage}_*"}, plain + "scenarios: {file: s.csv}\nstage_pattern: '{stage}_*'"},
		{plain, []string{" model = [a], b=c: #1.lp "}, "model: '[a], b=c: #1.lp'"},
		{plain, []string{"output='null'"}, plain + "output: 'null'"},
		{plain + "workers: 2", []string{"workers=many", "workers=3"}, plain + "workers: 3"},
		{risky, []string{"risk.weight=0.3"}, tree + "risk: {level: 0.9, weight: 0.3}"},
		{risky, []string{"risk=null", "penalty.initial=null", "method=extensive"}, tree + "method: extensive"},
		{tree + "sample: {count: 5, seed: 3}", []string{"sample=~", "sample.count=2"}, tree + "sample: {count: 2}"},
		{tree + "max_iterations: &n 7\nworkers: *n", []string{"max_iterations=9"}, tree + "max_iterations: 9\nworkers: 7"},
	} {
		if got, want := meaning(t, c.file, sets(c.assignments...)...), meaning(t, c.same); !reflect.DeepEqual(got, want) {
			t.Errorf("%q:\ngot  %+v\nwant %+v", c.assignments, got, want)
		}
	}
}

var badAssignments = map[string]string{
	"risk.wieght=1":                 `--set risk.wieght: unknown key "risk.wieght"; did you mean "risk.weight"?`,
	"Workers=1":                     `--set Workers: unknown key "Workers"; did you mean "workers"?`,
	"time-limit=1":                  `did you mean "time_limit"?`,
	"weight=1":                      "as in risk.weight",
	"resume=true":                   `--set resume: unknown key`,
	"scenarios.bind[1].scale=2":     "a list is set as a whole",
	"workers":                       "--set workers: this is not KEY=VALUE",
	"=1":                            "--set: this is not KEY=VALUE",
	"workers=":                      "--set workers: the value is missing",
	"workers=[1]":                   `--set workers: "[1]" is not valid here`,
	"tolerance=0,01":                `--set tolerance: "0,01" is not valid here`,
	"risk=0.3":                      "--set risk: this is a section",
	"risk.weight=2":                 `--set risk.weight: "2" is not valid here`,
	"risk.weight=1":                 "--set risk.weight: the key `level` is missing",
	"scenarios.file=null":           "c.yaml:3: scenarios, --set scenarios.file: the key `file` is missing",
	"sample.count=1,500":            "may be one number or several",
	"analysis=evpi,,vss":            "--set analysis[2]: the value is missing",
	"stages=a,b":                    "--set stages[1]: \"a\" is not valid here",
	"stages=[[a],[*]]":              "--set stages: \"[[a],[*]]\" is not valid YAML",
	"stages=[a],[b]":                "not valid YAML",
	"expected=[a] b":                "not valid YAML",
	"expected=[a]\n---\nb":          "not valid YAML",
	"expected=[&a [*a]]":            "--set expected[1]: a list is not valid here",
	"output='a":                     "not valid YAML",
	"scenarios.bind=[{colum: a}]":   `--set scenarios.bind[1]: unknown key "colum"`,
	"scenarios.bind=[{scale: two}]": `--set scenarios.bind[1].scale: "two" is not valid here`,
	"stage_pattern=x{stage}":        "--set stage_pattern: it conflicts with `stages` on line 2",
	"method=cutting-plane":          "--set method: cutting-plane needs blocks",
}

func TestBadSetNamesTheFlagAndARemedy(t *testing.T) {
	for assignment, want := range badAssignments {
		_, err := read(staged, Flag{"set", assignment})
		if input, ok := errors.AsType[*fault.Input](err); !ok || input.Remedy == "" || !strings.Contains(err.Error(), want) || strings.HasPrefix(err.Error(), "line") {
			t.Errorf("%q:\ngot  %v\nwant %q", assignment, err, want)
		}
	}
	_, err := read(plain, sets("smps.core=c", "smps.time=t", "smps.stoch=s")...)
	if err == nil || !strings.Contains(err.Error(), "c.yaml:1: model: it conflicts with --set smps.core") {
		t.Errorf("got %v", err)
	}
}

func TestLastFlagBeatsVariableBeatsFile(t *testing.T) {
	const file = plain + "output: file"
	named, set := Flag{"output", "named"}, Flag{"set", "output=set"}
	for _, c := range []struct {
		variable string
		flags    []Flag
		want     string
	}{
		{"", nil, filepath.Join("plans", "file")},
		{"variable", nil, "variable"},
		{"variable", []Flag{set, named}, "named"},
		{"variable", []Flag{named, set}, "set"},
		{"variable", sets("output=null"), ""},
		{"null", nil, "null"},
		{"", []Flag{{"output", "null"}}, "null"},
	} {
		t.Setenv("PHEDGE_OUTPUT", c.variable)
		if got, err := read(file, c.flags...); err != nil || got.Output != c.want {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
}

func TestEachLayerAnswersForItself(t *testing.T) {
	t.Setenv("PHEDGE_WORKERS", "many")
	for _, c := range []struct {
		file  string
		flags []Flag
		want  string
	}{
		{"workers: 1", nil, `PHEDGE_WORKERS: "many" is not valid`},
		{"workers: 1", []Flag{{"workers", "few"}}, `--workers: "few" is not valid`},
		{"workers: some", []Flag{{"workers", "1"}}, `c.yaml:2: workers: "some" is not valid`},
	} {
		if _, err := read(plain+c.file, c.flags...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestDerivedConfigHasWhatWasSetButNoVariable(t *testing.T) {
	t.Setenv("PHEDGE_WORKERS", "5")
	c, err := read(tree+"workers: 2\nrisk: {level: 0.5, weight: 1}\ncuts: false", sets("risk.weight=0.3", "penalty.initial=4", "analysis=evpi,vss", "cuts=null")...)
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	if err := c.WriteDerived(&text, Derived{Model: "m", Table: "t", Stages: [][]string{{"*"}}}); err != nil {
		t.Fatal(err)
	}
	const want = "risk: {level: 0.5, weight: 0.3}\nanalysis: [evpi, vss]\npenalty:\n  initial: 4\nworkers: 2\n"
	if !strings.HasSuffix(text.String(), want) {
		t.Errorf("got\n%s", text.String())
	}
}

func FuzzSet(f *testing.F) {
	for assignment := range badAssignments {
		f.Add(assignment, "risk.level=0.5")
	}
	f.Fuzz(func(t *testing.T, first, second string) {
		c, err := read(staged, sets(first, second)...)
		if err == nil {
			err = c.WriteDerived(&bytes.Buffer{}, Derived{})
		}
		if _, ok := errors.AsType[*fault.Input](err); err != nil && !ok {
			t.Fatalf("%v is not a fault in the input", err)
		}
	})
}
