package main

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/io/mps"
)

//go:embed highs.py
var highsScript string

var errQuadratic = errors.New("SciPy's HiGHS takes no quadratic objective")

// highsInSciPy is charged for the solve alone: not for Python, nor for reading the model.
func highsInSciPy(name, method string) peer {
	return peer{
		name: name,
		version: func() string {
			return measure.Version(*python, "-c", highsScript) + ": the solve alone, and the memory that it adds; Python and reading the model are not counted"
		},
		solve: func(form *extensiveForm, careful bool, limit time.Duration) (attempt, error) {
			arrays, err := form.arrays()
			if errors.Is(err, errQuadratic) {
				return attempt{outcome: failed}, nil
			} else if err != nil {
				return attempt{}, err
			}
			dualTolerance := "1e-7"
			if careful {
				dualTolerance = "1e-10"
			}
			return runScript(limit, arrays, method, dualTolerance)
		},
	}
}

func runScript(limit time.Duration, args ...string) (attempt, error) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	out := &stopwatch{limit: limit, stop: cancel}
	cmd := exec.CommandContext(ctx, *python, append([]string{"-c", highsScript}, args...)...)
	cmd.Stdout = out
	p, err := measure.Wait(ctx, cmd)
	if err != nil {
		return attempt{}, err
	}
	var before int64
	var seconds, objective float64
	read, _ := fmt.Sscanf(string(out.text), "start %d\nend %g %g", &before, &seconds, &objective)
	a := attempt{outcome: failed, objective: objective, time: time.Duration(seconds * float64(time.Second)), peak: max(p.Peak-before, 0)}
	switch {
	case read == 0 || read == 1 && p.Code == 1:
		return a, fmt.Errorf("cannot call HiGHS through %s: %w", *python, p.Err())
	case read == 3 && !math.IsNaN(objective):
		a.outcome = solved
	case read == 1 && p.Stopped:
		a.outcome, a.time = stopped, limit
	}
	return a, nil
}

// stopwatch collects the script's output, and starts the limit at its first word.
type stopwatch struct {
	text  []byte
	limit time.Duration
	stop  func()
}

func (s *stopwatch) Write(p []byte) (int, error) {
	if s.text == nil {
		time.AfterFunc(s.limit, s.stop)
	}
	s.text = append(s.text, p...)
	return len(p), nil
}

// extensiveForm is a row's problem as the peers get it.
type extensiveForm struct {
	path      string
	hasArrays bool
}

// arrays returns the path of the form as the binary arrays that highs.py reads.
func (f *extensiveForm) arrays() (string, error) {
	path := f.path + ".arrays"
	if f.hasArrays {
		return path, nil
	}
	m, err := mps.ReadFile(f.path)
	if err != nil {
		return "", err
	}
	if len(m.Quadratic.Value) > 0 {
		return "", errQuadratic
	}
	var cost, lower, upper, rowLower, rowUpper []float64
	start := make([]int32, len(m.Variables)+1)
	for j, v := range m.Variables {
		rows, _ := m.Matrix.Column(j)
		start[j+1] = start[j] + int32(len(rows))
		cost, lower, upper = append(cost, v.Cost), append(lower, v.Lower), append(upper, v.Upper)
	}
	for _, r := range m.Rows {
		low, high := r.Bounds()
		rowLower, rowUpper = append(rowLower, low), append(rowUpper, high)
	}
	sizes := []int64{int64(len(cost)), int64(len(rowLower)), int64(len(m.Matrix.Value))}
	var data bytes.Buffer
	for _, array := range []any{sizes, start, m.Matrix.Index, m.Matrix.Value, cost, lower, upper, rowLower, rowUpper, m.Constant} {
		if err := binary.Write(&data, binary.LittleEndian, array); err != nil {
			return "", err
		}
	}
	f.hasArrays = true
	return path, os.WriteFile(path, data.Bytes(), 0o644)
}
