// Command cluster runs a config in one process and under Open MPI on this
// machine. It prints each run's time, the peak memory of its largest process,
// and the collectives and bytes of an iteration, as the binding counts them.
//
//	go run ./bench/cluster [flags] CONFIG
//
// It exits with 1 if the runs' bounds contradict each other.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/parallel/mpi"
	"github.com/phedge/phedge/io/results"
)

var (
	ranks      = measure.Counts{2}
	workers    = flag.Int("workers", 2, "workers of the single process; each rank has one")
	iterations = flag.Int("max-iterations", 10000, "for each run")
	repeats    = flag.Int("repeats", 1, "keep the fastest of this many runs")
)

func main() {
	log.SetFlags(0)
	flag.Var(&ranks, "ranks", "numbers of ranks, separated by commas")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: cluster [flags] CONFIG")
	}
	measure.InScratch(func(scratch string) error { return run(flag.Arg(0), scratch) })
}

func run(config, scratch string) error {
	plain, noPlain := measure.Build(scratch, "")
	tagged, noTagged := measure.Build(scratch, "mpi")
	if err := errors.Join(noPlain, noTagged); err != nil {
		return err
	}
	fmt.Printf("- %s\n- %s\n- %s\n- %s\n\n", measure.Hardware(), measure.Version(plain, "version"), measure.Version("mpirun", "--version"), filepath.Base(config))
	fmt.Printf("| run | status | iterations | wall time | ratio | largest peak | ratio | collectives per iteration | bytes per iteration |\n|%s\n", strings.Repeat("---|", 9))
	single, err := measure.Solve(*repeats, plain, "run", config, "--workers", strconv.Itoa(*workers), "--max-iterations", strconv.Itoa(*iterations))
	if err != nil {
		return err
	}
	printRow(fmt.Sprintf("1 process, %d workers", *workers), single, single, "– | –")
	counts := filepath.Join(scratch, "traffic.json")
	for _, n := range ranks {
		solve := func(repeats, iterations int) (solved measure.Solved, traffic mpi.Traffic, err error) {
			solved, err = measure.Solve(repeats, append(launcher(n, counts), tagged, "run", config, "--workers", "1", "--max-iterations", strconv.Itoa(iterations))...)
			if err != nil {
				return solved, traffic, err
			}
			text, err := os.ReadFile(counts)
			return solved, traffic, errors.Join(err, json.Unmarshal(text, &traffic), os.Remove(counts))
		}
		// A run of one iteration has all the traffic of starting and ending.
		first, fixed, noFirst := solve(1, 1)
		whole, total, noWhole := solve(*repeats, *iterations)
		if err := errors.Join(noFirst, noWhole); err != nil {
			return err
		}
		cells := "– | –"
		if more := float64(whole.Summary.Iterations - first.Summary.Iterations); more > 0 {
			cells = fmt.Sprintf("%.1f | %.0f", float64(total.Collectives-fixed.Collectives)/more, float64(total.Bytes-fixed.Bytes)/more)
		}
		printRow(fmt.Sprintf("%d ranks", n), whole, single, cells)
		if excludes(whole.Summary, single.Summary) || excludes(single.Summary, whole.Summary) {
			return fmt.Errorf("the bounds of %d ranks contradict those of one process", n)
		}
	}
	return nil
}

// launcher starts ranks that talk over shared memory, each on its own core if there are enough.
func launcher(ranks int, counts string) []string {
	command := []string{
		"mpirun", "-np", strconv.Itoa(ranks), "--allow-run-as-root", "-x", mpi.TrafficVariable + "=" + counts,
		"--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "--oversubscribe",
	}
	if ranks > runtime.NumCPU() {
		command = append(command, "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1")
	} else {
		command = append(command, "--bind-to", "hwthread")
	}
	return command
}

// printRow can give the largest rank's peak, because a parent's covers its children's.
func printRow(name string, s, single measure.Solved, traffic string) {
	fmt.Printf("| %s | %s | %d | %.2f s | %.2f | %.0f MB | %.2f | %s |\n", name, s.Summary.Status, s.Summary.Iterations,
		s.Wall.Seconds(), s.Wall.Seconds()/single.Wall.Seconds(), measure.Megabytes(s.Peak), float64(s.Peak)/float64(single.Peak), traffic)
}

func excludes(a, b *results.Summary) bool {
	return a.LowerBound != nil && b.UpperBound != nil && *a.LowerBound > *b.UpperBound+1e-7*math.Abs(*b.UpperBound)
}
