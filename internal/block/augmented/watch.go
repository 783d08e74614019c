package augmented

import "math"

// watch follows a gap as the work goes on.
type watch struct {
	// The gap last halved after so much work, and halvings have lately taken pace each.
	work, gap, pace float64
}

func (w *watch) note(gap, work float64) {
	if w.work == 0 || gap < w.gap/2 {
		halvings := 1.0
		if w.gap > 0 && gap > 0 {
			halvings = math.Log2(w.gap / gap)
		}
		*w = watch{work, gap, (w.pace + (work-w.work)/halvings) / 2}
	}
}

// stalled reports whether the gap has failed to halve in as much work as all before took, and in patience.
func (w *watch) stalled(gap, work, patience float64) bool {
	w.note(gap, work)
	return work-w.work > max(w.work, patience)
}

// remaining extrapolates the work that would bring the gap to a target.
func (w *watch) remaining(gap, work, target float64) float64 {
	w.note(gap, work)
	w.gap = max(w.gap, gap) // An estimate may grow at first.
	return max(w.pace, work-w.work) * math.Log2(max(2, gap/target))
}
