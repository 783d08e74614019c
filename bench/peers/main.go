// Command peers times phedge, with default settings, against the extensive form
// in Clp and HiGHS, each with simplex and barrier, and prints a Markdown table.
//
//	go run ./bench/peers [flags] FOLDER
//
// FOLDER holds configs and their expected.tsv. The set `weather` is the
// problem of bench/weather. It exits with 1 if phedge fails on any row.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/bench/internal/weather"
	"github.com/phedge/phedge/internal/testkit/corpus"
)

var (
	sets      = flag.String("sets", "large,scale,weather", "the sets to solve, separated by commas")
	only      = flag.String("only", "", "solve only the rows that match this regular expression")
	peerNames = flag.String("peers", "", "run only the peers that match this regular expression, such as clp or simplex")
	program   = flag.String("phedge", "", "the binary to time (default: build one)")
	python    = flag.String("python", "/usr/bin/python3", "a Python with SciPy, used when no highs is on the PATH")
	limit     = flag.Duration("time-limit", 10*time.Minute, "for phedge on each row")
	factor    = flag.Float64("factor", 10, "stop a peer at this many times phedge's time, if no faster peer stops it sooner, and cap the ratio there")
	workers   = flag.Int("workers", 0, "the cores that phedge may use (default: all); a peer always has one")
	years     = flag.Int("years", weather.Standard.Years, "years of the weather row")
	hours     = flag.Int("hours", weather.Standard.Hours, "hours in each of those years")
)

const weatherSet = "weather"

func main() {
	log.SetFlags(0)
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: peers [flags] FOLDER")
	}
	measure.InScratch(func(scratch string) error { return run(flag.Arg(0), scratch) })
}

func run(folder, scratch string) error {
	rows, err := chooseRows(folder, scratch)
	if err != nil {
		return err
	}
	wanted, err := regexp.Compile(*peerNames)
	if err != nil {
		return err
	}
	peers := slices.DeleteFunc(allPeers(), func(p peer) bool { return !wanted.MatchString(p.name) })
	if *program == "" {
		if *program, err = measure.Build(scratch, ""); err != nil {
			return err
		}
	}
	if *workers > 0 {
		// This holds the garbage collector to the same cores.
		if err := os.Setenv("GOMAXPROCS", strconv.Itoa(*workers)); err != nil {
			return err
		}
	}
	printHead(os.Stdout, peers)
	for _, r := range rows {
		if err := r.race(peers, scratch); err != nil {
			return fmt.Errorf("%s: %w", r.Name, err)
		}
		r.print(os.Stdout, len(peers))
	}
	return printFoot(os.Stdout, rows)
}

func chooseRows(folder, scratch string) ([]*row, error) {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return nil, err
	}
	var rows []*row
	for set := range strings.SplitSeq(*sets, ",") {
		instances, err := instancesOf(set, folder, scratch)
		if err != nil {
			return nil, err
		}
		if len(instances) == 0 {
			return nil, fmt.Errorf("%s has no set %q", folder, set)
		}
		for _, in := range instances {
			if wanted.MatchString(in.Name) {
				rows = append(rows, &row{Instance: in, set: set})
			}
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("no row matches")
	}
	return rows, nil
}

func instancesOf(set, folder, scratch string) ([]corpus.Instance, error) {
	if set != weatherSet {
		return corpus.List(folder, set)
	}
	config, err := weather.Spec{Years: *years, Hours: *hours, Seed: weather.Standard.Seed}.Write(scratch)
	return []corpus.Instance{{Name: fmt.Sprintf("weather-%dx%d", *years, *hours), Config: config, Optimum: math.NaN()}}, err
}
