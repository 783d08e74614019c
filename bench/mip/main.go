// Command mip solves a folder of integer programs with known optima, beside Cbc, on one
// core each, and prints the processor seconds and their shifted geometric means.
//
//	go run ./bench/mip [flags] FOLDER
//
// The folder has MPS or LP files, and expected.tsv with the columns file and objective.
// Reading the file counts for both. It exits with 1 if a bound or an optimum is false.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/pprof"
	"strings"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

var (
	only    = flag.String("only", "", "solve only the files that match this regular expression")
	limit   = flag.Duration("time-limit", time.Minute, "for each file")
	noCbc   = flag.Bool("no-cbc", false, "leave Cbc out")
	kept    = flag.String("cbc-times", "", "a file in which Cbc's seconds are kept, so that it runs once")
	trace   = flag.Bool("trace", false, "print the progress of each search")
	profile = flag.String("cpuprofile", "", "write a CPU profile to this file")
)

const (
	gap = 1e-4
	// listed is the relative error of a listed optimum: some have six digits only.
	listed = 1e-5
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: mip [flags] FOLDER")
	}
	runtime.GOMAXPROCS(1)
	if err := run(flag.Arg(0)); err != nil {
		log.Fatal(err)
	}
}

func run(folder string) error {
	files, optima, unread := readTable(filepath.Join(folder, "expected.tsv"))
	wanted, malformed := regexp.Compile(*only)
	if err := errors.Join(unread, malformed); err != nil {
		return err
	}
	if *profile != "" {
		file, err := os.Create(*profile)
		if err == nil {
			err = pprof.StartCPUProfile(file)
		}
		if err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	var ours, theirs tally
	var wrong []string
	fmt.Printf("%-16s %-8s %16s %16s %8s %7s %7s %7s\n", "file", "status", "objective", "bound", "nodes", "work", "seconds", "Cbc")
	for _, file := range files {
		if !wanted.MatchString(file) {
			continue
		}
		path := filepath.Join(folder, file)
		o, err := solve(path)
		if err != nil {
			return err
		}
		ours.add(o.seconds, o.Status == qp.Optimal)
		if o.contradicts(optima[file]) {
			wrong = append(wrong, file)
		}
		peer := math.NaN()
		if !*noCbc {
			if peer, err = timeCbc(path); err != nil {
				return err
			}
			theirs.add(peer, peer < limit.Seconds())
		}
		fmt.Printf("%-16s %-8s %16.10g %16.10g %8d %7.2f %7.2f %7.2f\n", file, o.Status, o.stated(o.Objective), o.stated(o.Bound), o.Nodes, float64(o.work)/1e9, o.seconds, peer)
	}
	if fmt.Println("phedge:", ours); !*noCbc {
		fmt.Println("Cbc:   ", theirs)
	}
	if len(wrong) > 0 {
		return fmt.Errorf("a bound or an objective is false: %s", strings.Join(wrong, ", "))
	}
	return nil
}

// outcome is a search of one file.
type outcome struct {
	*mip.Result
	model   *model.Model
	work    int64
	seconds float64
}

// stated returns a value of the minimisation as one of the model's objective.
func (o outcome) stated(v float64) float64 { return o.model.Constant + o.model.Sense.Sign()*v }

func (o outcome) contradicts(optimum float64) bool {
	slack := listed * max(1, math.Abs(optimum))
	optimum = o.model.Sense.Sign() * (optimum - o.model.Constant)
	return o.Bound > optimum+slack || o.Objective < optimum-slack
}

func readModel(path string) (*model.Model, error) {
	if strings.HasSuffix(strings.TrimSuffix(path, ".gz"), ".lp") {
		return lp.ReadFile(path)
	}
	return mps.ReadFile(path)
}

func solve(path string) (outcome, error) {
	runtime.GC()
	ctx, cancel := context.WithTimeout(context.Background(), *limit)
	defer cancel()
	began := measure.ProcessorTime()
	m, err := readModel(path)
	if err != nil {
		return outcome{}, err
	}
	settings := mip.Settings{RelativeGap: gap, Offset: m.Sense.Sign() * m.Constant}
	if *trace {
		settings.Observer = func(p mip.Progress) {
			fmt.Printf("%8.2fs work %7.3f nodes %8d open %7d  %.10g  %.10g\n", (measure.ProcessorTime() - began).Seconds(), float64(p.Work)/1e9, p.Nodes, p.Open, p.Bound, p.Incumbent)
		}
	}
	s := mip.New(qp.FromModel(m), mip.Integers(m))
	result := s.Search(ctx, settings)
	return outcome{result, m, s.Work(), (measure.ProcessorTime() - began).Seconds()}, nil
}

// tally has the seconds of one solver. A file that it did not prove counts as the limit.
type tally struct {
	seconds []float64
	proven  int
}

func (t *tally) add(seconds float64, proven bool) {
	if proven {
		t.proven++
	} else {
		seconds = limit.Seconds()
	}
	t.seconds = append(t.seconds, seconds)
}

func (t tally) mean(shift float64) float64 {
	sum := 0.0
	for _, s := range t.seconds {
		sum += math.Log(s + shift)
	}
	return math.Exp(sum/float64(len(t.seconds))) - shift
}

func (t tally) String() string {
	return fmt.Sprintf("%d of %d proven; geometric mean %.3f s shifted by 0.1 s, %.3f s by 1 s, %.3f s by 10 s", t.proven, len(t.seconds), t.mean(0.1), t.mean(1), t.mean(10))
}
