// History measures the ways from data to a tree, and the confidence limits.
//
//	go run ./bench/history [flags] coverage CONFIG=OPTIMUM...   how often the interval holds the true optimum
//	go run ./bench/history [flags] plans CONFIG...              plans from a reduction against those from random draws
//	go run ./bench/history [flags] paths CONFIG...              whether a tree is found again from its noisy paths
//	go run ./bench/history [flags] scale SCENARIOS...           time and memory of a reduction
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/io/results"
)

var (
	seeds  = flag.Int("seeds", 10, "how many seeds to try")
	count  = flag.Int("count", 0, "scenarios to draw or keep (default 100, but 20 for plans and 20000 for paths)")
	method = flag.String("method", "monte-carlo", "for coverage, the sampling method")
)

// bench is the command and a folder for its files.
type bench struct{ phedge, folder string }

var checks = map[string]func(b bench, subject string) error{
	"coverage": bench.coverage, "plans": bench.plans, "paths": bench.paths, "scale": bench.scale,
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	check := checks[flag.Arg(0)]
	if check == nil || flag.NArg() < 2 || *seeds < 1 || *count < 0 {
		log.Fatalf("name one of %v, and what to try it on", slices.Sorted(maps.Keys(checks)))
	}
	if err := run(check, flag.Args()[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(check func(bench, string) error, subjects []string) (err error) {
	var b bench
	if b.folder, err = os.MkdirTemp("", "phedge-history"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	if b.phedge, err = measure.Build(b.folder, ""); err != nil {
		return err
	}
	fmt.Println(measure.Hardware())
	for _, subject := range subjects {
		if err := check(b, subject); err != nil {
			return fmt.Errorf("%s: %w", subject, err)
		}
	}
	return nil
}

// solve runs a config to its optimum, with further arguments.
func (b bench) solve(config string, args ...string) (*results.Summary, error) {
	solved, err := measure.Solve(1, append([]string{b.phedge, "run", config}, args...)...)
	if err != nil {
		return nil, err
	}
	return solved.Summary, solved.Err()
}

func set[T int | string](key string, value T) string { return fmt.Sprintf("--set=%s=%v", key, value) }
