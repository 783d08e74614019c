package fork

import (
	"slices"
	"testing"
)

func TestRunsEachTaskOnce(t *testing.T) {
	for workers := range 5 {
		runs, byWorker := make([]int, 100), make([]int, max(workers, 1))
		Join(workers, len(runs), func(worker, task int) {
			runs[task]++
			byWorker[worker]++
		})
		if slices.Min(runs) != 1 || slices.Max(runs) != 1 {
			t.Errorf("%d workers ran the tasks %v times", workers, runs)
		}
	}
}

func TestPassesOnAPanic(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "broken" {
			t.Errorf("recovered %v", cause)
		}
	}()
	Join(3, 10, func(_, _ int) { panic("broken") })
}
