package main

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
)

type outcome int

// The outcomes after stopped earn a second attempt.
const (
	solved outcome = iota
	stopped
	wrong
	failed
)

// attempt is one run of a peer.
type attempt struct {
	outcome   outcome
	objective float64
	time      time.Duration
	peak      int64
}

// peer is one method of another solver.
type peer struct {
	name string
	// version also says how the peer is measured.
	version func() string
	// solve is as fast as the peer's settings allow or, if careful, as accurate.
	solve func(form *extensiveForm, careful bool, limit time.Duration) (attempt, error)
}

func allPeers() []peer {
	highs := highsInSciPy
	if _, err := exec.LookPath("highs"); err == nil {
		highs = highsProgram
	}
	return []peer{
		clp("clp-simplex", "-dualsimplex"), clp("clp-barrier", "-barrier"),
		highs("highs-simplex", "simplex"), highs("highs-barrier", "ipm"),
	}
}

var (
	clpOptimum   = regexp.MustCompile(`(?m)^Optimal objective (\S+)`)
	highsOptimum = regexp.MustCompile(`(?s)Model\s+status\s*: Optimal.*Objective value\s*: +(\S+)`)
)

// clp skips the barrier's crossover at first, because phedge returns no basis either.
func clp(name, method string) peer {
	return peer{
		name:    name,
		version: func() string { return measure.Version("clp", "-quit") + ": whole process, no crossover" },
		solve: func(form *extensiveForm, careful bool, limit time.Duration) (attempt, error) {
			if careful {
				return runProgram(limit, clpOptimum, "clp", form.path, "-dualT", "1e-11", method)
			}
			return runProgram(limit, clpOptimum, "clp", form.path, "-crossover", "off", method)
		},
	}
}

// highsProgram has one method for a quadratic objective, whichever is asked for.
func highsProgram(name, method string) peer {
	return peer{
		name:    name,
		version: func() string { return measure.Version("highs", "--version") + ": whole process, no crossover" },
		solve: func(form *extensiveForm, careful bool, limit time.Duration) (attempt, error) {
			options, path := "threads = 1\nrun_crossover = off\n", form.path+".options"
			if careful {
				options = "threads = 1\ndual_feasibility_tolerance = 1e-10\n"
			}
			if err := os.WriteFile(path, []byte(options+"log_file = "+os.DevNull+"\n"), 0o644); err != nil {
				return attempt{}, err
			}
			return runProgram(limit, highsOptimum, "highs", "--solver", method, "--options_file", path, form.path)
		},
	}
}

// runProgram times a solver that prints its optimum in the pattern's group.
func runProgram(limit time.Duration, optimum *regexp.Regexp, command ...string) (attempt, error) {
	p, err := measure.Run(limit, command...)
	a := attempt{outcome: failed, time: p.Wall, peak: p.Peak}
	if p.Stopped {
		a.outcome = stopped
	} else if match := optimum.FindSubmatch(p.Stdout); match != nil {
		a.outcome = solved
		a.objective, err = strconv.ParseFloat(string(match[1]), 64)
	}
	return a, err
}
