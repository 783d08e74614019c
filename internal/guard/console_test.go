package guard

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

// Each page runs in a folder of its own, with configs/ and the files that the
// page has shown so far.
func TestManualSessions(t *testing.T) {
	for _, p := range readManual(t) {
		folder, text, done := t.TempDir(), "", 0
		copyInputs(t, filepath.Join(folder, "configs"), root+"/configs")
		for _, b := range p.blocks {
			if b.file != "" {
				check(t, os.WriteFile(filepath.Join(folder, b.file), []byte(b.body), 0o666))
			}
			if b.language != "console" {
				continue
			}
			got := replay(t, folder, b.body)
			text, done = text+p.text[done:b.start]+got, b.start+len(b.body)
			if !*update && !sameOutput(got, b.body) {
				t.Errorf("%s shows\n%s\nbut the command gives\n%s\nIf that is right, run: go test ./internal/guard -run TestManual -update", p.name(), b.body, got)
			}
		}
		if *update && done > 0 {
			check(t, os.WriteFile(p.path, []byte(text+p.text[done:]), 0o666))
		}
	}
}

var prompt = regexp.MustCompile(`(?m)^\$ (.*)$`)

// replay runs a session's commands, and returns it as it looks now. A command is
// phedge, perhaps piped into grep -E, or a Python script that needs PuLP.
func replay(t *testing.T, folder, session string) (now string) {
	for _, typed := range prompt.FindAllStringSubmatch(session, -1) {
		command, filter, _ := strings.Cut(typed[1], " | grep -E ")
		var o outcome
		switch args := strings.Fields(strings.Replace(command, "go run ./cmd/phedge", "phedge", 1)); {
		case len(args) > 0 && args[0] == "phedge":
			// Progress appears only on a slow machine.
			o = phedge(t, folder, []string{"PHEDGE_QUIET=true"}, args[1:]...)
		case len(args) == 2 && args[0] == "python3":
			python := pythonWithPuLP()
			if python == "" {
				t.Logf("no Python has PuLP, so %q is not run", typed[1])
				return session
			}
			o = must(execute(folder, nil, python, args[1]))(t)
		default:
			t.Fatalf("a console block can only run phedge or a Python script: put %q in an sh block", typed[1])
		}
		now += typed[0] + "\n" + o.stderr
		wanted := regexp.MustCompile(strings.Trim(filter, "'"))
		for line := range strings.Lines(o.stdout) {
			if wanted.MatchString(line) {
				now += line
			}
		}
	}
	return now
}

// pythonWithPuLP tries the system's own Python too, for which Debian installs its packages.
func pythonWithPuLP() string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if _, err := execute("", nil, python, "-c", "import pulp"); err == nil {
			return python
		}
	}
	return ""
}

// incidental matches the figures that depend on the machine or its rounding.
var incidental = regexp.MustCompile(`(?m)^  (gap|memory|finished by) .*$|\d+ iterations?, .*$|within \S+ of it`)

// sameOutput compares word by word, and numbers to three digits. Where the
// compiler fuses multiplications and additions, a solve may take another path
// to another plan within its tolerance.
func sameOutput(a, b string) bool {
	tolerance := 1e-3
	if runtime.GOARCH != "amd64" {
		tolerance = 0.1
	}
	words := func(text string) []string { return strings.Fields(incidental.ReplaceAllString(text, "$1")) }
	return slices.EqualFunc(words(a), words(b), func(a, b string) bool {
		x, errX := strconv.ParseFloat(strings.TrimRight(a, ",."), 64)
		y, errY := strconv.ParseFloat(strings.TrimRight(b, ",."), 64)
		return a == b || errX == nil && errY == nil && math.Abs(x-y) <= tolerance*math.Abs(y)+1e-6
	})
}

var (
	invocation = regexp.MustCompile("(?m)(?:^|[ `/])phedge +([a-z]+)\\b([^`|;#\n]*)")
	goCommand  = regexp.MustCompile("go (?:run|test|build|install) [^`\n]*?(\\./[\\w/]+)")
)

// Other commands are too slow to run, or need the reader's own files.
func TestManualCommandsExist(t *testing.T) {
	t.Parallel()
	flags := commandFlags(t)
	for _, p := range readManual(t) {
		typed := codeSpan.FindAllString(p.prose, -1)
		for _, b := range p.blocks {
			if b.language == "sh" {
				typed = append(typed, strings.ReplaceAll(b.body, "\\\n", " "))
			}
		}
		text := strings.Join(typed, "\n")
		for _, call := range invocation.FindAllStringSubmatch(text, -1) {
			known, ok := flags[call[1]]
			if !ok {
				t.Errorf("%s: there is no command phedge %s", p.name(), call[1])
			}
			for _, word := range strings.Fields(call[2]) {
				if name, _, _ := strings.Cut(word, "="); name != "" && name[0] == '-' && !slices.Contains(known, name) {
					t.Errorf("%s: phedge %s has no flag %s", p.name(), call[1], name)
				}
			}
		}
		for _, call := range goCommand.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(root, call[1])); err != nil {
				t.Errorf("%s: %s: %v", p.name(), call[0], err)
			}
		}
	}
}

func TestManualConfigsFitTheSchema(t *testing.T) {
	compiled := must(jsonschema.NewCompiler().Compile(schemaFile))(t)
	for _, p := range readManual(t) {
		for _, b := range p.blocks {
			if b.language != "yaml" {
				continue
			}
			var config any
			err := yaml.Unmarshal([]byte(b.body), &config)
			if err == nil && config != nil {
				err = compiled.Validate(config)
			}
			if err != nil {
				t.Errorf("%s:\n%s%v", p.name(), b.body, err)
			}
		}
	}
}
