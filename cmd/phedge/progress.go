package main

import (
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/phedge/phedge/decomposition"
)

const (
	redrawEvery = 100 * time.Millisecond
	// A log gets its first line soon, and then one at intervals that double up to the longest.
	firstLogAfter, longestLogGap = time.Second, 30 * time.Second
)

// ShowProgress runs by the clock, so that time is seen to pass within a long
// iteration and short ones cost nothing.
func (c *console) ShowProgress(started time.Time) (observe func(decomposition.Progress), stop func()) {
	show, gap, longest := c.Note, firstLogAfter, longestLogGap
	if terminalWidth(c.out) > 0 && !c.quiet {
		show, gap, longest = c.status, redrawEvery, redrawEvery
	}
	var latest atomic.Pointer[decomposition.Progress]
	quit := make(chan struct{})
	go func() {
		for ; ; gap = min(2*gap, longest) {
			select {
			case <-quit:
				return
			case <-time.After(gap):
				show(progressLine(latest.Load(), time.Since(started)))
			}
		}
	}()
	return func(state decomposition.Progress) { latest.Store(&state) }, func() {
		quit <- struct{}{} // It is taken between two lines, so none follows.
		c.status("")
	}
}

func progressLine(state *decomposition.Progress, elapsed time.Duration) string {
	if state == nil {
		return "solving  " + clock(elapsed)
	}
	known := func(format string, x float64) string {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return "-"
		}
		return fmt.Sprintf(format, x)
	}
	count := fmt.Sprintf("iteration %-4d", state.Iterations)
	if state.By == decomposition.ByBranching {
		count = fmt.Sprintf("nodes %-8d", state.Nodes)
	}
	return fmt.Sprintf("%s lower %-12s upper %-12s gap %-7s %-9s %s", count,
		known("%.8g", state.LowerBound), known("%.8g", state.UpperBound), known("%.1e", state.Gap), state.By, clock(elapsed))
}

// clock returns a duration with no more digits than a reader needs.
func clock(d time.Duration) string {
	switch {
	case d < time.Second:
		return fmt.Sprintf("%.2fs", d.Seconds())
	case d < time.Minute:
		return fmt.Sprintf("%.1fs", d.Seconds())
	}
	return d.Round(time.Second).String()
}
