// Package trial is what the tests of the model formats share: the public test
// sets, Clp as a second opinion, and the forms in which people save text.
package trial

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

// Corpus returns a path in the public test sets, or skips the test without them.
func Corpus(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	return filepath.Join(root, filepath.Join(parts...))
}

// Expected returns the rows of a folder's expected.tsv, without the header.
func Expected(t testing.TB, folder string) [][]string {
	t.Helper()
	table := csv.NewReader(strings.NewReader(Text(t, filepath.Join(folder, "expected.tsv"))))
	table.Comma, table.FieldsPerRecord = '\t', -1
	rows, err := table.ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%s: %d rows, %v", folder, len(rows), err)
	}
	return rows[1:]
}

// Text returns a file's content.
func Text(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

var clpOptimum = regexp.MustCompile(`(?m)^Optimal objective (\S+)`)

// CheckOptimum has Clp solve a model, and compares its optimum with the number
// in want, to 1e-6. It skips the test if Clp is not installed.
func CheckOptimum(t testing.TB, m *model.Model, want string, options ...string) {
	t.Helper()
	if _, err := exec.LookPath("clp"); err != nil {
		t.Skip("clp is not installed")
	}
	var text strings.Builder
	path := filepath.Join(t.TempDir(), "model.mps")
	if err := errors.Join(mps.WriteMinimum(&text, m), os.WriteFile(path, []byte(text.String()), 0o600)); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), "clp", append([]string{path}, options...)...).CombinedOutput()
	match := clpOptimum.FindSubmatch(output)
	if err != nil || match == nil {
		t.Fatalf("clp: %v\n%s", err, output)
	}
	got, gotErr := strconv.ParseFloat(string(match[1]), 64)
	optimum, wantErr := strconv.ParseFloat(want, 64)
	if got *= m.Sense.Sign(); gotErr != nil || wantErr != nil || math.Abs(got-optimum) > 1e-6*(1+math.Abs(optimum)) {
		t.Errorf("the optimum is %.10g, want %s", got, want)
	}
}

// CheckFault checks that err is a fault of the input, with a file and a
// remedy, whose message holds each of the parts.
func CheckFault(t testing.TB, err error, parts ...string) {
	t.Helper()
	input, ok := errors.AsType[*fault.Input](err)
	if !ok || input.File == "" || input.Remedy == "" || strings.Contains(input.Cause, "%!") && len(parts) > 0 {
		t.Fatalf("got %v, want a fault with a file and a remedy", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("the message %q lacks %q", err, part)
		}
	}
}

// Edit replaces, in turn, each old text by the new one that follows it.
func Edit(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for k := 0; k < len(pairs); k += 2 {
		if !strings.Contains(text, pairs[k]) {
			t.Fatalf("the text lacks %q", pairs[k])
		}
		text = strings.ReplaceAll(text, pairs[k], pairs[k+1])
	}
	return text
}

// Layouts returns a text in the layouts that people and other programs give it.
func Layouts(text string) map[string]string {
	return map[string]string{
		"CRLF":             strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(text, "\n", "\r"),
		"byte-order mark":  "\uFEFF" + text,
		"tabs":             regexp.MustCompile(` +`).ReplaceAllString(text, "\t"),
		"no-break spaces":  strings.ReplaceAll(text, " ", "\u00a0"),
		"no final newline": strings.TrimSuffix(text, "\n"),
		"Ctrl-Z":           text + "\x1a",
		"indented":         " " + strings.ReplaceAll(text, "\n", "\n "),
		"at the margin":    regexp.MustCompile(`(?m)^ +`).ReplaceAllString(text, ""),
		"blank lines":      "\n" + strings.ReplaceAll(text, "\n", "  \n\n"),
	}
}
