// Command scaling samples more and more scenarios from an SMPS problem, and
// prints the time per iteration and the peak memory of whole runs of phedge,
// for each number of workers.
//
//	go run ./bench/scaling [flags] CONFIG
//
// With -scenarios 0 it runs the config as it is, to compare workers alone.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/app/config"
)

var (
	scenarios  = measure.Counts{10_000, 20_000, 50_000, 100_000}
	workers    = measure.Counts{1, 2}
	program    = flag.String("phedge", "", "the binary to time (default: build one)")
	iterations = flag.Int("max-iterations", 10000, "for each run")
	repeats    = flag.Int("repeats", 1, "keep the fastest of this many runs")
	plotPath   = flag.String("plot", "", "write an SVG plot to this file")
)

// point is the measure of one run.
type point struct {
	measure.Process
	scenarios int
	// perIteration is the solve's seconds over its iterations.
	perIteration float64
	iterations   int
	status       string
}

func main() {
	log.SetFlags(0)
	flag.Var(&scenarios, "scenarios", "sizes of the samples, separated by commas")
	flag.Var(&workers, "workers", "numbers of workers, separated by commas")
	flag.Parse()
	if flag.NArg() != 1 || len(scenarios) == 0 || len(workers) == 0 {
		log.Fatal("usage: scaling [flags] CONFIG")
	}
	measure.InScratch(func(scratch string) error { return run(flag.Arg(0), scratch) })
}

func run(original, scratch string) (err error) {
	if *program == "" {
		if *program, err = measure.Build(scratch, ""); err != nil {
			return err
		}
	}
	fmt.Printf("- %s\n- %s\n- %s\n\n", measure.Hardware(), measure.Version(*program, "version"), filepath.Base(original))
	fmt.Printf("| scenarios | workers | status | iterations | wall time | speed-up | time per iteration | peak memory |\n|%s\n", strings.Repeat("---|", 8))
	curves := make([][]point, len(workers))
	for i, count := range scenarios {
		path, err := sampled(original, count, scratch)
		if err != nil {
			return err
		}
		for k, w := range workers {
			p, err := fastest(path, w)
			if err != nil {
				return err
			}
			curves[k] = append(curves[k], p)
			fmt.Printf("| %d | %d | %s | %d | %.2f s | %.2f | %.1f ms | %.0f MB |\n", p.scenarios, w, p.status, p.iterations,
				p.Wall.Seconds(), curves[0][i].Wall.Seconds()/p.Wall.Seconds(), 1e3*p.perIteration, measure.Megabytes(p.Peak))
		}
	}
	if len(scenarios) == 1 {
		return nil
	}
	fmt.Println()
	for k, curve := range curves {
		first, last := curve[0], curve[len(curve)-1]
		fmt.Printf("From %d to %d scenarios with --workers %d, the time per iteration grows %.1f-fold and the memory %.1f-fold.\n",
			first.scenarios, last.scenarios, workers[k], last.perIteration/first.perIteration, float64(last.Peak)/float64(first.Peak))
	}
	if *plotPath == "" {
		return nil
	}
	return os.WriteFile(*plotPath, plot(curves), 0o644)
}

// sampled returns a config that draws that many scenarios of a two-stage problem.
func sampled(original string, count int, scratch string) (string, error) {
	if count == 0 {
		return original, nil
	}
	original, err := filepath.Abs(original)
	if err != nil {
		return "", err
	}
	c, err := config.Read(original, nil)
	if err != nil {
		return "", err
	}
	if !c.Has("smps") {
		return "", c.Fault("", "there is no SMPS problem to sample", "give a config with `smps`")
	}
	path := filepath.Join(scratch, "sample.yaml")
	return path, os.WriteFile(path, fmt.Appendf(nil, "smps: {core: %q, time: %q, stoch: %q}\nsample: {count: %d, seed: 1}\nrelax_integers: %t\n",
		c.SMPS.Core, c.SMPS.Time, c.SMPS.Stoch, count, c.RelaxIntegers), 0o644)
}

func fastest(path string, workers int) (point, error) {
	solved, err := measure.Solve(*repeats, *program, "run", path, "--workers", strconv.Itoa(workers), "--max-iterations", strconv.Itoa(*iterations))
	if err != nil {
		return point{}, err
	}
	s := solved.Summary
	if s.Scenarios == nil || s.Iterations == 0 {
		return point{}, fmt.Errorf("there were no iterations over scenarios: the status is %s", s.Status)
	}
	return point{solved.Process, *s.Scenarios, s.Seconds / float64(s.Iterations), s.Iterations, s.Status.String()}, nil
}
