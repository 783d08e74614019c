// Command integer times phedge on trees with integer variables, against the extensive form in
// Cbc and HiGHS, and prints a Markdown table.
//
//	go run ./bench/integer [flags] FOLDER [-- flags of phedge run]
//
// FOLDER holds configs and their expected.tsv, whose objective is that of the best known plan.
// It exits with 1 if a bound contradicts that.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/io/results"
)

var (
	sets      = flag.String("sets", "large", "the sets to solve, separated by commas")
	only      = flag.String("only", "", "solve only the rows that match this regular expression")
	program   = flag.String("phedge", "", "the binary to time (default: build one)")
	limit     = flag.Duration("time-limit", 2*time.Minute, "for phedge on each row")
	peerLimit = flag.Duration("peer-limit", 20*time.Minute, "for the peers on each row; 0 leaves them out")
)

const (
	// A ratio counts up to mostRatio.
	mostRatio = 10
	// tolerance is phedge's default, and all that is asked of a peer or of a listed optimum.
	tolerance = 1e-4
	// rounding allows for listed objectives that have six digits.
	rounding = 5e-6
	// openSet has the rows whose listed plan may not be optimal.
	openSet = "open"
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); flag.NArg() == 0 {
		log.Fatal("usage: integer [flags] FOLDER [-- flags of phedge run]")
	}
	measure.InScratch(func(scratch string) error {
		return run(flag.Arg(0), slices.DeleteFunc(flag.Args()[1:], func(arg string) bool { return arg == "--" }), scratch)
	})
}

func run(folder string, flags []string, scratch string) error {
	wanted, err := regexp.Compile(*only)
	if err == nil && *program == "" {
		*program, err = measure.Build(scratch, "")
	}
	if err != nil {
		return err
	}
	fmt.Printf("%s\n\n| problem | status | finished by | objective | gap | off the list by | phedge | peak | faster peer | ratio |\n|%s\n", measure.Hardware(), strings.Repeat("---|", 10))
	var ratios []float64
	var failures []error
	for set := range strings.SplitSeq(*sets, ",") {
		instances, err := corpus.List(folder, set)
		if err != nil {
			return err
		}
		for _, in := range slices.DeleteFunc(instances, func(in corpus.Instance) bool { return !wanted.MatchString(in.Name) }) {
			ours, err := measure.Solve(1, append([]string{*program, "run", in.Config, "--time-limit", limit.String()}, flags...)...)
			if err != nil {
				return fmt.Errorf("%s: %w", in.Name, err)
			}
			if contradicts(ours.Summary, in.Optimum, set != openSet) {
				failures = append(failures, fmt.Errorf("%s: a bound is on the wrong side of %.9g", in.Name, in.Optimum))
			}
			peer, ratio := "–", "–"
			if *peerLimit > 0 {
				end, err := race(in, filepath.Join(scratch, "extensive.mps"), min(*peerLimit, mostRatio*ours.Wall))
				if err != nil {
					return fmt.Errorf("%s: %w", in.Name, err)
				}
				ratios = append(ratios, end.ratio(ours))
				peer, ratio = end.String(), fmt.Sprintf("%.3g", end.ratio(ours))
			}
			printRow(in, ours, peer, ratio)
		}
	}
	if len(ratios) > 0 {
		fmt.Printf("\nOver %d rows, the ratio's geometric mean is %.3g. A solver that was stopped counts with the time that it had.\n", len(ratios), stat.GeometricMean(ratios, nil))
	}
	return errors.Join(failures...)
}

func value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

// contradicts reports whether a bound excludes a listed plan or, if that is proven, its gap.
func contradicts(s *results.Summary, listed float64, proven bool) bool {
	bound, plan, size := value(s.LowerBound), value(s.UpperBound), math.Abs(listed)
	if s.Maximize {
		bound, plan, listed = -plan, -bound, -listed
	}
	return bound > listed+rounding*size || proven && plan < listed-(tolerance+rounding)*size
}

func printRow(in corpus.Instance, ours measure.Solved, peer, ratio string) {
	s, by := ours.Summary, "–"
	if s.FinishedBy != nil {
		by = s.FinishedBy.String()
	}
	fmt.Printf("| %s | %s | %s | %.8g | %.2g | %.1e | %.1f s | %.0f MB | %s | %s |\n", in.Name, s.Status, by, value(s.Objective), value(s.Gap),
		(value(s.Objective)-in.Optimum)/math.Abs(in.Optimum), ours.Wall.Seconds(), measure.Megabytes(ours.Peak), peer, ratio)
}
