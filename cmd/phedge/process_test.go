//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/io/results"
)

// job is a run of the command in the background.
type job struct {
	*exec.Cmd
	log  bytes.Buffer
	done chan struct{}
}

func start(t *testing.T, args ...string) *job {
	t.Helper()
	j := &job{Cmd: exec.CommandContext(t.Context(), "phedge", args...), done: make(chan struct{})}
	j.Stderr = &j.log
	if err := j.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = j.Wait() // The exit code tells.
		close(j.done)
	}()
	t.Cleanup(func() { <-j.done })
	return j
}

// until waits for a condition, and reports false if the job ends first.
func (j *job) until(condition func() bool) bool {
	for !condition() {
		select {
		case <-j.done:
			return false
		case <-time.After(time.Millisecond):
		}
	}
	return true
}

func (j *job) signal(t *testing.T, s os.Signal) {
	t.Helper()
	if err := j.Process.Signal(s); err != nil && !errors.Is(err, os.ErrProcessDone) {
		t.Fatal(err)
	}
}

func (j *job) exit() app.Outcome {
	<-j.done
	return app.Outcome(j.ProcessState.ExitCode())
}

// longRun writes a config for the storage example with more keys, and returns
// it and an output folder.
func longRun(t *testing.T, keys string) (config, folder string) {
	t.Helper()
	dir := t.TempDir()
	config = filepath.Join(dir, "config.yaml")
	err := os.CopyFS(dir, os.DirFS("../../configs/storage"))
	text, _ := os.ReadFile(config)
	if err = errors.Join(err, os.WriteFile(config, fmt.Appendf(text, "checkpoint_every: 1ms\n%s\n", keys), 0o666)); err != nil {
		t.Fatal(err)
	}
	return config, filepath.Join(dir, "out")
}

// endless are keys with which the example takes longer than any test waits.
const endless = "penalty: {initial: 1e-9, update: none}\nacceleration: none\ncuts: false\nmax_iterations: 1e9\ntime_limit: 1m"

func manifest(folder string) string {
	text, _ := os.ReadFile(filepath.Join(folder, "checkpoint.manifest"))
	return string(text)
}

func summaryIn(t *testing.T, folder string) *results.Summary {
	t.Helper()
	s, err := results.Read(folder)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestKilledRunsResumeToTheSameAnswer(t *testing.T) {
	total := 0
	for seed, keys := range []string{"tolerance: 1e-7", "cuts: false", "cuts: false\nmethod: sala"} {
		config, folder := longRun(t, keys)
		if j := start(t, "run", config, "-o", folder); j.exit() != app.Done {
			t.Fatal(j.log.String())
		}
		unbroken := summaryIn(t, folder)
		random, kills := rand.New(rand.NewPCG(uint64(seed), 0)), 0
		for {
			before := manifest(folder)
			j := start(t, "run", config, "-o", folder, "--resume", "--workers", fmt.Sprint(1+kills%3))
			if kills < 6 && j.until(func() bool { return manifest(folder) != before }) {
				time.Sleep(time.Duration(random.IntN(5000)) * time.Microsecond)
				j.signal(t, os.Kill)
			}
			code := j.exit()
			if code == app.Done {
				break
			}
			if kills++; code != -1 {
				t.Fatalf("%q: code %d with %s", keys, code, j.log.String())
			}
		}
		s := summaryIn(t, folder)
		total += kills
		if !s.Certified || math.Abs(*s.Objective-*unbroken.Objective) > 1e-4*math.Abs(*unbroken.Objective) || s.Iterations > unbroken.Iterations*3/2+10 {
			t.Errorf("%q: %v in %d iterations after %d kills, but %v in %d unbroken", keys, *s.Objective, s.Iterations, kills, *unbroken.Objective, unbroken.Iterations)
		}
		t.Logf("%q: %d iterations after %d kills, %d unbroken", keys, s.Iterations, kills, unbroken.Iterations)
	}
	if total == 0 {
		t.Error("no run was killed")
	}
}

func TestSignalsWriteTheBestSoFar(t *testing.T) {
	for _, signal := range []os.Signal{syscall.SIGTERM, os.Interrupt} {
		config, folder := longRun(t, endless)
		j := start(t, "run", config, "-o", folder)
		j.until(func() bool { return manifest(folder) != "" })
		j.signal(t, signal)
		if code := j.exit(); code != app.Stopped {
			t.Fatalf("%v: code %d with %s", signal, code, j.log.String())
		}
		if s := summaryIn(t, folder); s.Status.String() != "interrupted" || s.Objective == nil || s.LowerBound == nil || manifest(folder) == "" {
			t.Errorf("%v: got %+v", signal, s)
		}
	}
}

func TestSignalEndsAStalledRead(t *testing.T) {
	config, folder := longRun(t, "")
	model := filepath.Join(filepath.Dir(config), "model.lp")
	if err := errors.Join(os.Remove(model), syscall.Mkfifo(model, 0o666)); err != nil {
		t.Fatal(err)
	}
	j := start(t, "run", config, "-o", folder)
	var pipe *os.File
	j.until(func() bool {
		pipe, _ = os.OpenFile(model, os.O_WRONLY|syscall.O_NONBLOCK, 0) // fails until there is a reader
		return pipe != nil
	})
	j.signal(t, syscall.SIGTERM)
	code := j.exit()
	if _, err := os.Stat(folder); code != app.Stopped || err == nil || pipe.Close() != nil {
		t.Errorf("code %d, folder %v, with %s", code, err, j.log.String())
	}
}

func TestTwoRunsCannotShareAFolder(t *testing.T) {
	config, folder := longRun(t, endless)
	first := start(t, "run", config, "-o", folder)
	first.until(func() bool { return manifest(folder) != "" })
	second := start(t, "run", "testdata/shop/shop.yaml", "-o", folder)
	if code := second.exit(); code == app.Done || !strings.Contains(second.log.String(), "another run") {
		t.Errorf("code %d with %s", code, second.log.String())
	}
	first.signal(t, os.Kill)
	first.exit()
	if third := start(t, "run", "testdata/shop/shop.yaml", "-o", folder); third.exit() != app.Done {
		t.Errorf("the lock outlives its run: %s", third.log.String())
	}
}
