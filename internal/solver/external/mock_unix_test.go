//go:build unix

package external

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// mock returns a solver of: minimise 10y − x, with x ≤ 1e7·y, x ≤ 5 and y binary. The
// optimum is 0. A shell script stands in for the program.
func mock(t *testing.T, d dialect, script string) *mip.Solver {
	path := filepath.Join(t.TempDir(), d.name())
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	leavesNoFile(t)
	s := mip.New(&qp.Problem{
		Cost: []float64{-1, 10}, Lower: []float64{0, 0}, Upper: []float64{5, 1}, RowLower: []float64{-1e9}, RowUpper: []float64{0},
		A: model.NewSparse(2, []model.Entry{{Column: 0, Value: 1}, {Column: 1, Value: -1e7}}),
	}, []bool{false, true})
	s.Engine = &Program{path: path, dialect: d}
	return s
}

func claims(bound, columns string) string {
	return `echo "  Dual bound   ` + bound + `"; printf 'Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 0\n` + columns + `' > solution.txt`
}

func TestFaultsAreExplained(t *testing.T) {
	for _, c := range []struct {
		dialect      dialect
		script, want string
	}{
		{highs{}, "echo out of luck; kill -SEGV $$", "segmentation fault"},
		{cbc{}, "echo out of luck; exit 3", "exit status 3; it last printed:\n  out of luck"},
		{highs{}, "true", "wrote no solution file"},
		{cbc{}, "true", "wrote no solution file"},
		{highs{}, "echo hello > solution.txt", "does not begin with a model status"},
		{cbc{}, "echo hello > solution.txt", `begins with "hello"`},
		{cbc{}, "echo 'Optimal - objective value 0' > solution.txt; echo 0123456789abcdefg > solution.bin", "does not have the model's 3 columns"},
		{highs{}, claims("0", `# Columns 3\nc0 0\n`), "does not list the model's 3 columns"},
		{highs{}, claims("0", `# Columns 3\nc0 nan\nc1 0\nc2 1\n`), `the line "c0 nan"`},
		{highs{}, claims("?", `# Columns 3\nc0 0\nc1 0\nc2 1\n`), "no dual bound"},
	} {
		t.Run(c.want, func(t *testing.T) {
			got := mock(t, c.dialect, c.script).Search(context.Background(), mip.Settings{})
			if got.Status != qp.Failed || got.Err == nil || !strings.Contains(got.Err.Error(), c.want) {
				t.Errorf("%v: %v", got.Status, got.Err)
			}
		})
	}
}

func TestFalseAnswersAreRefuted(t *testing.T) {
	for _, c := range []struct {
		name         string
		dialect      dialect
		script, want string
	}{
		{"a bound over its own plan", highs{}, claims("4", `# Columns 3\nc0 0\nc1 0\nc2 1\n`), "better by 4"},
		{"a poor plan called optimal", highs{}, claims("5", `# Columns 3\nc0 5\nc1 1\nc2 1\n`), "better by 5"},
		{"a binary of a millionth", highs{}, claims("-5", `# Columns 3\nc0 5\nc1 5e-7\nc2 1\n`), "integer variables rounded"},
		{"infeasible", cbc{}, "echo 'Integer infeasible - objective value 0' > solution.txt", "that has a plan"},
		{"unbounded", cbc{}, "echo 'Unbounded - objective value 0' > solution.txt", "relaxation has an optimum"},
		{"a solve error", highs{}, "echo 'ERROR:   Setting model status to Solve error'; exit 255", "broke down"},
		{"optimal with no bound", highs{}, claims("-inf", `# Columns 3\nc0 0\nc1 0\nc2 1\n`), "broke down"},
		{"an assertion", cbc{}, "echo 'cbc: ClpSimplexDual.cpp:3626: Assertion x > 0 failed.'; exit 134", "broke down"},
		{"the truth", highs{}, claims("0", `# Columns 3\nc0 0\nc1 0\nc2 1\n`), ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, heard := mock(t, c.dialect, c.script), ""
			program := s.Engine.(*Program)
			program.OnRefuted(func(how string) { heard = how })
			got := s.Search(context.Background(), mip.Settings{})
			if got.Status != qp.Optimal || got.Objective != 0 || got.X[0] != 0 || got.Bound > 0 {
				t.Errorf("%+v", got)
			}
			if !strings.Contains(heard, c.want) || program.WasBelieved() != (c.want == "") || c.want == "" && heard != "" {
				t.Errorf("refuted by %q, believed: %t", heard, program.WasBelieved())
			}
		})
	}
}

func TestTheProgramGetsASmallM(t *testing.T) {
	kept := filepath.Join(t.TempDir(), "model.mps")
	mock(t, highs{}, "cp model.mps "+kept).Search(context.Background(), mip.Settings{})
	if text, err := os.ReadFile(kept); err != nil || !strings.Contains(string(text), " c1 r0 -6\n") {
		t.Errorf("%v: %s", err, text)
	}
}

// The mock ignores the interrupt, and has a child that holds a pipe open.
func TestNoProcessIsLeft(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	s := mock(t, highs{}, `trap '' INT; sleep 60 > `+pipe+` &
printf 'Objective 5\n# Columns 3\nc0 5\nc1 1\nc2 1\nObjective 0\n# Columns 3\nc0 0' > improving.txt
echo " T   7   2   0   0.00%   -5   5   200%"; wait`)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	closed := make(chan error)
	go func() {
		_, err := os.ReadFile(pipe) // It returns when the child has ended.
		closed <- err
	}()
	got := s.Search(ctx, mip.Settings{Observer: func(mip.Progress) { cancel() }})
	if got.Limit != mip.Cancelled || got.Objective != 5 || got.Nodes != 7 || got.Bound > -5 || got.Bound < -5.001 {
		t.Errorf("%+v", got)
	}
	select {
	case err := <-closed:
		if err != nil {
			t.Error(err)
		}
	case <-time.After(30 * time.Second):
		t.Error("the program's child is still running")
	}
}
