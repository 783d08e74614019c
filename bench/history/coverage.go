package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// coverage counts the seeds whose 95 % interval holds the optimum.
func (b bench) coverage(subject string) error {
	config, text, _ := strings.Cut(subject, "=")
	optimum, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("give CONFIG=OPTIMUM")
	}
	var lowers, uppers, widths []float64
	covered := 0
	for seed := 1; seed <= *seeds; seed++ {
		s, err := b.solve(config, set("sample.count", cmp.Or(*count, 100)), set("sample.seed", seed), set("sample.method", *method), set("confidence.level", "0.95"))
		if err != nil {
			return err
		}
		c := s.Confidence
		if c.Lower == nil || c.Upper == nil {
			return fmt.Errorf("seed %d has no interval: %s", seed, strings.Join(s.Notes, " "))
		}
		if *c.Lower <= optimum && optimum <= *c.Upper {
			covered++
		}
		lowers, uppers, widths = append(lowers, *c.Lower), append(uppers, *c.Upper), append(widths, (*c.Upper-*c.Lower)/math.Abs(optimum))
	}
	fmt.Printf("%s: covered in %d of %d seeds; medians: %.6g to %.6g, width %.2g%%\n", config, covered, *seeds, median(lowers), median(uppers), 100*median(widths))
	return nil
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
