// Package python runs Python scripts for the tests that compare with real libraries.
package python

import (
	"bytes"
	"os/exec"
	"strings"
	"testing"
)

// interpreters are tried in turn. The second is the one for which Debian installs its packages.
var interpreters = []string{"python3", "/usr/bin/python3"}

// hasAll looks for the modules in its arguments without importing them, which can take seconds.
const hasAll = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"

// Find returns an interpreter that has all these top-level modules, or "" if there is none.
func Find(tb testing.TB, modules ...string) string {
	tb.Helper()
	for _, interpreter := range interpreters {
		if exec.CommandContext(tb.Context(), interpreter, append([]string{"-c", hasAll}, modules...)...).Run() == nil {
			return interpreter
		}
	}
	return ""
}

// Need is Find, but skips the test if there is no such interpreter.
func Need(tb testing.TB, modules ...string) string {
	tb.Helper()
	interpreter := Find(tb, modules...)
	if interpreter == "" {
		tb.Skip("no python3 has " + strings.Join(modules, ", "))
	}
	return interpreter
}

// Run returns what the interpreter prints on standard output, and ends the test if it fails.
func Run(tb testing.TB, interpreter string, args ...string) string {
	tb.Helper()
	var stderr bytes.Buffer
	// With -B, a script's imports leave no __pycache__ among the test data.
	cmd := exec.CommandContext(tb.Context(), interpreter, append([]string{"-B"}, args...)...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s: %v\n%s%s", interpreter, err, stdout, &stderr)
	}
	return string(stdout)
}
