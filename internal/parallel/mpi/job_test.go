//go:build mpi

package mpi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/phedge/phedge/io/results"
)

// patience is how long a job may take before it counts as hung.
const patience = 3 * time.Minute

// localJob keeps Open MPI on this machine, and lets ranks share its cores.
var localJob = []string{
	"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_btl_vader_single_copy_mechanism=none", "OMPI_MCA_oob_tcp_if_include=lo",
	"OMPI_MCA_mpi_yield_when_idle=1", "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_hwloc_base_binding_policy=none",
	// From version 5, the launcher has variables of its own.
	"PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe", "PRTE_MCA_hwloc_default_binding_policy=none", "OMPI_MCA_smsc=^cma",
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
}

var scratch string

func TestMain(m *testing.M) {
	code := m.Run()
	if err := os.RemoveAll(scratch); err != nil {
		panic(err)
	}
	os.Exit(code)
}

var build = sync.OnceValue(func() (err error) {
	if scratch, err = os.MkdirTemp("", "phedge"); err != nil {
		return err
	}
	for _, tags := range []string{"", "mpi"} {
		out, err := exec.Command("go", "build", "-tags", tags, "-o", filepath.Join(scratch, "phedge"+tags), "../../../cmd/phedge").CombinedOutput()
		if err != nil {
			return fmt.Errorf("%w: %s", err, out)
		}
	}
	return nil
})

// phedge returns the command, built with those tags.
func phedge(t *testing.T, tags string) string {
	must(t, build())
	return filepath.Join(scratch, "phedge"+tags)
}

// job is a running command.
type job struct {
	t              *testing.T
	cmd            *exec.Cmd
	ctx            context.Context
	stdout, stderr bytes.Buffer
}

// launch starts a command on that many ranks, or for 0 without a launcher.
func launch(t *testing.T, ranks int, command ...string) *job {
	if ranks > 0 {
		command = append([]string{"mpirun", "-np", strconv.Itoa(ranks)}, command...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	j := &job{t: t, ctx: ctx, cmd: exec.CommandContext(ctx, command[0], command[1:]...)}
	// After SIGKILL, mpirun would leave its ranks behind.
	j.cmd.Cancel, j.cmd.WaitDelay = func() error { return j.cmd.Process.Signal(syscall.SIGTERM) }, 10*time.Second
	// Jobs that start at once would race to make one session folder.
	j.cmd.Env = append(append(os.Environ(), localJob...), "OMPI_MCA_orte_tmpdir_base="+t.TempDir(), "PRTE_MCA_prte_tmpdir_base="+t.TempDir())
	j.cmd.Stdout, j.cmd.Stderr = &j.stdout, &j.stderr
	must(t, j.cmd.Start())
	t.Cleanup(func() {
		cancel()
		_ = j.cmd.Wait() // fails if the test has waited already
	})
	return j
}

// ending is what a job left.
type ending struct {
	t              *testing.T
	code           int
	stdout, stderr string
}

func (j *job) wait() ending {
	j.t.Helper()
	err := j.cmd.Wait()
	if exit := new(exec.ExitError); j.ctx.Err() != nil || err != nil && !errors.As(err, &exit) {
		j.t.Fatalf("%v hangs or broke: %v\n%s", j.cmd.Args, err, &j.stderr)
	}
	return ending{j.t, j.cmd.ProcessState.ExitCode(), j.stdout.String(), j.stderr.String()}
}

// summary returns the one summary of a job that must have ended with that code.
func (e ending) summary(code int) *results.Summary {
	e.t.Helper()
	var s results.Summary
	if err := json.Unmarshal([]byte(e.stdout), &s); err != nil || e.code != code {
		e.t.Fatalf("exit code %d, want %d; %v\n%s%s", e.code, code, err, e.stdout, e.stderr)
	}
	return &s
}

// refusal checks that a job ended with that code and one message, which has these words.
func (e ending) refusal(code int, words string) {
	e.t.Helper()
	if e.code != code || e.stdout != "" || strings.Count(e.stderr, "error: ") != 1 || !strings.Contains(e.stderr, words) {
		e.t.Errorf("exit code %d, want %d and one message with %q\n%s%s", e.code, code, words, e.stdout, e.stderr)
	}
}
