package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/phedge/phedge/bench/internal/measure"
)

func printHead(w io.Writer, peers []peer) {
	cores := cmp.Or(*workers, runtime.NumCPU())
	lines := []string{measure.Hardware(), fmt.Sprintf("%s: whole process, default settings, %d of the cores", measure.Version(*program, "version"), cores)}
	heads := []string{"problem", "set", "phedge", "finished by"}
	for _, p := range peers {
		lines, heads = append(lines, p.version()), append(heads, p.name)
	}
	for _, line := range slices.Compact(lines) {
		fmt.Fprintln(w, "-", line)
	}
	fmt.Fprintf(w, "\nCells give wall time and peak memory. A peer is stopped (>) at %g times phedge's time, or at a faster peer's.\n"+
		"An answer is right within %g; after any other, the peer runs again with a tight dual tolerance, and only that run counts.\n\n", *factor, tolerance)
	fmt.Fprintf(w, "| %s | ratio |\n|%s\n", strings.Join(heads, " | "), strings.Repeat("---|", len(heads)+1))
}

func (r *row) print(w io.Writer, peers int) {
	ours := attempt{time: r.ours.Wall, peak: r.ours.Peak}.String()
	if r.failure != nil {
		ours += ", FAILED"
	} else if !r.summary.Certified {
		ours += ", not certified"
	}
	cells := []string{r.Name, r.set, ours, "–"}
	if r.summary != nil && r.summary.FinishedBy != nil {
		cells[3] = r.summary.FinishedBy.String()
	}
	for _, attempts := range r.attempts {
		cell := attempts[0].String()
		if len(attempts) > 1 {
			cell += "; then " + attempts[1].String()
		}
		cells = append(cells, cell)
	}
	cells = append(cells, slices.Repeat([]string{"–"}, peers+1-len(r.attempts))...)
	if ratio := r.ratio(); !math.IsNaN(ratio) {
		cells[len(cells)-1] = fmt.Sprintf("%.3g", ratio)
	}
	fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
}

func (a attempt) String() string {
	seconds, megabytes := a.time.Seconds(), measure.Megabytes(a.peak)
	switch a.outcome {
	case stopped:
		return fmt.Sprintf("> %.2f s, ≥ %.0f MB", seconds, megabytes)
	case wrong:
		return fmt.Sprintf("wrong (%.7g) in %.2f s", a.objective, seconds)
	case failed:
		return "no optimum"
	}
	return fmt.Sprintf("%.2f s, %.0f MB", seconds, megabytes)
}

// printFoot prints the mean ratio of each set, and returns phedge's failures.
func printFoot(w io.Writer, rows []*row) error {
	var sets []string
	ratios := map[string][]float64{}
	var failures []error
	for _, r := range rows {
		if ratios[r.set] == nil {
			sets = append(sets, r.set)
		}
		ratios[r.set] = append(ratios[r.set], r.ratio())
		if r.failure != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.Name, r.failure))
		}
	}
	fmt.Fprintln(w)
	for _, set := range sets {
		if of := ratios[set]; slices.ContainsFunc(of, math.IsNaN) {
			fmt.Fprintf(w, "- %s: no mean, because some rows have no ratio\n", set)
		} else {
			fmt.Fprintf(w, "- %s: over %d rows, the ratio's geometric mean is %.3g and its least %.3g\n", set, len(of), stat.GeometricMean(of, nil), slices.Min(of))
		}
	}
	return errors.Join(failures...)
}
