package engine

// Budget shares the work between steps and rounds. Each step adds Share times its
// own work to the Credit, and rounds use that up.
type Budget struct {
	Credit, Share float64
}

const (
	// The share starts at one. It doubles after a turn that takes the bounds' width
	// below narrowed times what it was, and halves after any other.
	narrowed = 0.8
	// Neither side is starved, since either may be the one that ends the solve.
	leastShare, mostShare = 1.0 / 16, 16
	// Near the end only a plan or a bound is lacking, so the share is at least nearShare.
	nearShare = 4
)

// adapt takes the bounds before and after a turn that had so many rounds.
func (b *Budget) adapt(before, after Bounds, rounds int) {
	if after.Width() < narrowed*before.Width() {
		b.Share = min(2*b.Share, mostShare)
	} else if rounds > 0 {
		b.Share = max(b.Share/2, leastShare)
	}
}

// schedule decides after which steps the iterate is evaluated.
type schedule struct {
	// last is the step of the last evaluation. Of these, forced have been of a settled
	// iterate, and the next such is due at nextForced.
	last, forced, nextForced int
	// paidAt is the steps' work at which the last evaluation is paid for.
	paidAt float64
}

const (
	// An evaluation usually costs about two steps. So it waits for period of them, and one more
	// for each periodGrowth so far, or for nearPeriod if it could end the solve.
	period, periodGrowth, nearPeriod = 8, 20, 2
	// A dearer one waits until the steps have done as much work, but at most longestWait times as long.
	longestWait = 4
)

// due reports whether to evaluate a step, and whether the rounds that follow may
// ignore their cost. They may for a settled iterate, at ever longer intervals.
func (s *schedule) due(step int, work float64, outlook Outlook, final bool) (due, forced bool) {
	if forced = outlook == Settled && step >= s.nextForced; forced {
		s.forced++
		s.nextForced = step + s.forced*s.forced
	}
	wait := period + step/periodGrowth
	if outlook == Near {
		wait = nearPeriod
	}
	if work < s.paidAt {
		wait *= longestWait
	}
	if due = forced || final || step >= s.last+wait; due {
		s.last = step
	}
	return due, forced
}
