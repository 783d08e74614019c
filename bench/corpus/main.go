// Command corpus solves a folder of SMPS problems with known optima, and prints
// each one's status, error, gap, iterations and seconds.
//
//	go run ./bench/corpus [flags] FOLDER
//
// It exits with 1 if a bound is false or a wrong objective is called optimal.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/splitting"
)

var (
	sets    = flag.String("sets", "small", "the sets to solve, separated by commas")
	only    = flag.String("only", "", "solve only the instances that match this regular expression")
	method  = flag.String("method", "ph", "ph, sala, ada or extensive")
	noCuts  = flag.Bool("no-cuts", false, "take plans and bounds from the method's iterates alone")
	penalty = flag.Float64("penalty", 0, "run the textbook method with this fixed penalty")
	costs   = flag.Float64("costs", 1, "multiply the costs by this")
	unit    = flag.Float64("unit", 1, "multiply the unit of every third variable by this")
	limit   = flag.Duration("time-limit", time.Minute, "for each instance")
	most    = flag.Int("max-iterations", 0, "for each instance")
	workers = flag.Int("workers", 0, "0 for all cores")
	trace   = flag.Bool("trace", false, "print every iteration")
)

const tolerance = 1e-4

func main() {
	log.SetFlags(0)
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: corpus [flags] FOLDER")
	}
	if err := run(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func settings() (decomposition.Settings, error) {
	m, ok := map[string]decomposition.Method{
		"ph": decomposition.ProgressiveHedging, "sala": decomposition.SALA, "ada": decomposition.ADA, "extensive": decomposition.Extensive,
	}[*method]
	if !ok {
		return decomposition.Settings{}, fmt.Errorf("there is no method %q", *method)
	}
	s := decomposition.Settings{Method: m, NoCuts: *noCuts, TimeLimit: *limit, MaxIterations: *most, Workers: *workers}
	if *penalty > 0 {
		s.Penalty, s.Acceleration = decomposition.Penalty{Initial: *penalty, Update: decomposition.NoUpdate}, splitting.NoAcceleration
	}
	if *trace {
		s.Observer = func(p decomposition.Progress) {
			fmt.Printf("%5d %5d %7.3fs  %.10g  %.10g  gap %.1e  residuals %.1e %.1e  penalty %.2g\n", p.Iterations, p.Iterations-p.CutRounds,
				p.Elapsed.Seconds(), p.LowerBound, p.UpperBound, p.Gap, p.PrimalResidual, p.DualResidual, p.Penalty)
		}
	}
	return s, nil
}

func run(folder string) error {
	s, unknown := settings()
	instances, unread := corpus.List(folder, strings.Split(*sets, ",")...)
	wanted, malformed := regexp.Compile(*only)
	if err := errors.Join(unknown, unread, malformed); err != nil {
		return err
	}
	var t tally
	fmt.Printf("%-20s %-16s %-9s %8s %8s %10s %6s %8s\n", "instance", "status", "certified", "error", "gap", "iterations", "steps", "seconds")
	for _, in := range instances {
		if !wanted.MatchString(in.Name) {
			continue
		}
		p, err := in.Problem()
		if err != nil {
			return err
		}
		r, err := decomposition.SolveTree(context.Background(), corpus.Rescale(p, *costs, *unit), s)
		if err != nil {
			return fmt.Errorf("%s: %w", in.Name, err)
		}
		t.add(in.Name, r.Summary, in.Optimum**costs)
	}
	return t.print()
}

// tally sums up the table.
type tally struct {
	optimal, certified, wrong int
	iterations                []int
	seconds, slowest          float64
}

func (t *tally) add(name string, r decomposition.Summary, optimum float64) {
	size := math.Abs(optimum)
	miss, note := math.Abs(r.Objective-optimum)/size, r.Reason
	// The known optima have six digits or more.
	if r.LowerBound > optimum+1e-6*size || r.UpperBound < optimum-1e-6*size || r.Status == splitting.Optimal && !(miss <= tolerance) {
		t.wrong, note = t.wrong+1, "WRONG"
	}
	if r.Status == splitting.Optimal {
		t.optimal++
	}
	if r.Certified {
		t.certified++
	}
	seconds := r.Elapsed.Seconds()
	t.iterations, t.seconds, t.slowest = append(t.iterations, r.Iterations), t.seconds+seconds, max(t.slowest, seconds)
	fmt.Printf("%-20s %-16s %-9t %8.1e %8.1e %10d %6d %8.3f %s\n",
		name, r.Status, r.Certified, miss, r.Gap, r.Iterations, r.Iterations-r.CutRounds, seconds, note)
}

func (t *tally) print() error {
	n := len(t.iterations)
	if n == 0 {
		return errors.New("no instance matches")
	}
	slices.Sort(t.iterations)
	fmt.Printf("%d instances: %d optimal, %d certified, %d wrong; median %d iterations; %.1f s in all, %.1f s at most\n",
		n, t.optimal, t.certified, t.wrong, t.iterations[n/2], t.seconds, t.slowest)
	if t.wrong > 0 {
		return errors.New("some answers are wrong")
	}
	return nil
}
