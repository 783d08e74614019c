//go:build mpi

package mpi

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

// endless are keys with which an example takes longer than any test waits.
const endless = "penalty: {initial: 1e-9, update: none}\nacceleration: none\ncuts: false\nmax_iterations: 1e9"

// untilCheckpoint starts a run, and waits for its first checkpoint. It returns
// the process of its last rank too.
func untilCheckpoint(t *testing.T, ranks int, config, out string) (*job, *os.Process) {
	pids := t.TempDir()
	j := launch(t, ranks, "sh", "-c", `echo $$ >"$0/$OMPI_COMM_WORLD_RANK" && exec "$@"`, pids,
		phedge(t, "mpi"), "run", config, "--json", "--output", out)
	for {
		if _, err := os.Stat(filepath.Join(out, "checkpoint.manifest")); err == nil {
			break
		}
		if time.Sleep(time.Millisecond); j.ctx.Err() != nil {
			j.wait()
		}
	}
	text, err := os.ReadFile(filepath.Join(pids, strconv.Itoa(ranks-1)))
	must(t, err)
	pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
	must(t, err)
	last, err := os.FindProcess(pid)
	must(t, err)
	return j, last
}

func TestKilledRankEndsTheJobAndOthersResumeIt(t *testing.T) {
	for _, base := range []string{storage, plants} {
		config, out := example(t, base, "checkpoint_every: 1ms"), t.TempDir()
		j, last := untilCheckpoint(t, 3, config, out)
		must(t, last.Kill())
		killed := time.Now()
		if e := j.wait(); e.code == 0 || time.Since(killed) > 30*time.Second {
			t.Fatalf("exit code %d after %v", e.code, time.Since(killed))
		}
		t.Logf("the job ended %v after the kill", time.Since(killed))
		for ranks, tags := range map[int]string{0: "", 2: "mpi", 4: "mpi"} {
			folder := t.TempDir()
			must(t, os.CopyFS(folder, os.DirFS(out)))
			e := launch(t, ranks, phedge(t, tags), "run", config, "--json", "--output", folder, "--resume").wait()
			if proves(t, e.summary(0), exact(t, base)); strings.Count(e.stderr, "resuming from") != 1 {
				t.Errorf("%s on %d ranks: %s", base, ranks, e.stderr)
			}
		}
	}
}

func TestRanksResumeASingleProcess(t *testing.T) {
	out := t.TempDir()
	launch(t, 0, phedge(t, ""), "run", storage, "--json", "--output", out, "--max-iterations", "3").wait().summary(3)
	e := launch(t, 3, phedge(t, "mpi"), "run", storage, "--json", "--output", out, "--resume").wait()
	if proves(t, e.summary(0), exact(t, storage)); !strings.Contains(e.stderr, "after iteration 3") {
		t.Error(e.stderr)
	}
}

func TestSignalStopsAllRanks(t *testing.T) {
	for name, send := range map[string]func(mpirun, rank *os.Process) error{
		"SIGTERM to one rank": func(_, rank *os.Process) error { return rank.Signal(syscall.SIGTERM) },
		"SIGUSR1 to mpirun":   func(mpirun, _ *os.Process) error { return mpirun.Signal(syscall.SIGUSR1) },
	} {
		for _, base := range []string{storage, plants} {
			out := t.TempDir()
			j, last := untilCheckpoint(t, 3, example(t, base, endless+"\ncheckpoint_every: 1ms"), out)
			must(t, send(j.cmd.Process, last))
			j.wait().summary(3)
			s, err := results.Read(out)
			if must(t, err); s.Status != splitting.Interrupted || base == storage && s.Objective == nil {
				t.Errorf("%s, %s: %+v", name, base, s)
			}
		}
	}
}

func TestLimitsStopAllRanks(t *testing.T) {
	for _, base := range []string{storage, plants} {
		config := example(t, base, endless)
		for flag, want := range map[string]splitting.Status{
			"--max-iterations=3": splitting.IterationLimit, "--time-limit=1ns": splitting.TimeLimit, "--time-limit=1500ms": splitting.TimeLimit,
		} {
			out := t.TempDir()
			launch(t, 2, phedge(t, "mpi"), "run", config, "--json", "--output", out, flag).wait().summary(3)
			s, err := results.Read(out)
			if must(t, err); s.Status != want {
				t.Errorf("%s %s: the status is %v", base, flag, s.Status)
			}
		}
	}
}

func TestInfeasibleScenarioIsNamedFromAnyRank(t *testing.T) {
	config := example(t, shop, "")
	must(t, os.WriteFile(filepath.Join(filepath.Dir(config), "shop.csv"), []byte("scenario,demand\na,10\nb,20\nworst,-1\n"), 0o666))
	if s := launch(t, 3, phedge(t, "mpi"), "run", config, "--json").wait().summary(4); !strings.Contains(s.Reason, "worst") {
		t.Error(s.Reason)
	}
}

func TestFaultsGiveOneMessage(t *testing.T) {
	program := phedge(t, "mpi")
	// Like a host that lacks a file, the last rank alone gets the second command.
	split := func(first, second []string) ending {
		return launch(t, 2, append(append(append([]string{program}, first...), ":", "-np", "1", program), second...)...).wait()
	}
	split([]string{"run", shop}, []string{"run", "missing.yaml"}).refusal(2, "missing.yaml")
	split([]string{"run", shop}, []string{"run", shop, "--no-such-flag"}).refusal(2, "no-such-flag")
	split([]string{"run", shop, "-q"}, []string{"run", storage}).refusal(1, "out of step")
	split([]string{"run", shop, "-o", t.TempDir()}, []string{"run", shop, "-o", filepath.Join(t.TempDir(), "elsewhere")}).refusal(1, "rank 2 does not see")
	launch(t, 3, program, "run", example(t, shop, "tolerence: 1")).wait().refusal(2, "tolerance")
	launch(t, 2, program, "run", shop, "--method", "extensive").wait().refusal(2, "cannot be spread")
}

func TestOtherCommandsRunOnce(t *testing.T) {
	if e := launch(t, 2, phedge(t, "mpi"), "check", shop).wait(); e.code != 0 || strings.Count(e.stdout, "Valid: ") != 1 {
		t.Errorf("exit code %d\n%s%s", e.code, e.stdout, e.stderr)
	}
	proves(t, launch(t, 0, phedge(t, "mpi"), "run", shop, "--json").wait().summary(0), 45)
}

func TestWrongBinaryRefuses(t *testing.T) {
	launch(t, 3, phedge(t, ""), "run", shop).wait().refusal(2, "go build -tags mpi")
	launch(t, 0, "env", "PMI_SIZE=2", "PMI_RANK=0", phedge(t, "mpi"), "run", shop).wait().refusal(2, "MPI sees this one alone")
	proves(t, launch(t, 1, phedge(t, ""), "run", shop, "--json").wait().summary(0), 45)
	proves(t, launch(t, 0, "env", "SLURM_NTASKS=64", "SLURM_PROCID=0", phedge(t, ""), "run", shop, "--json").wait().summary(0), 45)
}
