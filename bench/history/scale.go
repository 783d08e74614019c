package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strconv"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/app/outdir"
)

const products = 100

// scale times a whole run, from a CSV file to the plan's objective on all scenarios. The model
// stocks products within a budget, and their demands share a few causes.
func (b bench) scale(subject string) error {
	scenarios, err := strconv.Atoi(subject)
	if err != nil || scenarios < 1 {
		return errors.New("give a number of scenarios")
	}
	write := func(name string, print func(io.Writer)) error {
		return outdir.WriteFile(filepath.Join(b.folder, name), func(w io.Writer) error {
			print(w)
			return nil
		})
	}
	err = errors.Join(write("model.lp", printModel), write("demand.csv", func(w io.Writer) { printDemands(w, scenarios) }), write("config.yaml", func(w io.Writer) {
		fmt.Fprintln(w, `{model: model.lp, stages: [["stock*"], ["*"]], scenarios: {file: demand.csv, bind: [{column: "d{k}", rhs: "demand{k}"}]}}`)
	}))
	if err != nil {
		return err
	}
	s, err := measure.Solve(1, b.phedge, "run", filepath.Join(b.folder, "config.yaml"), set("reduce.count", cmp.Or(*count, 100)))
	if err = errors.Join(err, s.Err()); err != nil {
		return err
	}
	fmt.Printf("%d scenarios of %d numbers, reduced to %d: %.1f s, %.1f s of CPU, %.0f MB\n",
		scenarios, products, *s.Summary.Scenarios, s.Wall.Seconds(), s.Processor.Seconds(), measure.Megabytes(s.Peak))
	return nil
}

func printModel(w io.Writer) {
	fmt.Fprint(w, "Minimize\n cost:")
	for k := range products {
		fmt.Fprintf(w, " + %d stock%d + %d short%d", 1+k%3, k, 5+k%7, k)
	}
	fmt.Fprint(w, "\nSubject To\n budget:")
	for k := range products {
		fmt.Fprintf(w, " + stock%d", k)
	}
	fmt.Fprintf(w, " <= %d\n", 110*products)
	for k := range products {
		fmt.Fprintf(w, " demand%d: stock%d + short%d >= 0\n", k, k, k)
	}
	fmt.Fprintln(w, "End")
}

func printDemands(w io.Writer, scenarios int) {
	random := rand.New(rand.NewPCG(1, 1))
	fmt.Fprint(w, "scenario")
	for k := range products {
		fmt.Fprintf(w, ",d%d", k)
	}
	var causes [5]float64
	for s := range scenarios {
		for c := range causes {
			causes[c] = random.NormFloat64()
		}
		fmt.Fprintf(w, "\n%d", s+1)
		for k := range products {
			fmt.Fprintf(w, ",%.2f", 100*math.Exp(0.2*(causes[k%len(causes)]+random.NormFloat64())))
		}
	}
	fmt.Fprintln(w)
}
