package decomposition_test

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// stalling is data of which one reading comes with a stop, and then takes an hour.
type stalling struct {
	scenario.Data
	left *atomic.Int64
	stop func()
}

func (d stalling) Changes(node int, buf []scenario.Change) []scenario.Change {
	if d.left.Add(-1) == 0 {
		d.stop()
		time.Sleep(time.Hour)
	}
	return d.Data.Changes(node, buf)
}

// The stalled reading stands for a huge problem's presolve or extensive form. The clock is the test's own.
func TestAStopCutsTheSetUpShort(t *testing.T) {
	for _, integer := range []bool{false, true} {
		for _, method := range []decomposition.Method{decomposition.Extensive, decomposition.ProgressiveHedging} {
			t.Run(fmt.Sprint(method, "/", integer), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) {
					p := farmerTree(t, 1)
					p.Model.Variables[0].Integer = integer
					var left atomic.Int64
					data := p.Data
					p.Data = stalling{data, &left, nil}
					if err := p.Validate(); err != nil {
						t.Fatal(err)
					}
					validating := -left.Load()
					for _, reading := range []int64{validating + 3, validating + 4} {
						ctx, cancel := context.WithCancel(t.Context())
						p.Data = stalling{data, &left, cancel}
						left.Store(reading)
						began := time.Now()
						r, err := decomposition.SolveTree(ctx, p, decomposition.Settings{Method: method, Workers: 1})
						if took := time.Since(began); err != nil || r.Status != splitting.Interrupted || !math.IsNaN(r.Objective) || took >= time.Second {
							t.Errorf("a stop at reading %d gives %+v and %v after %v", reading, r, err, took)
						}
						time.Sleep(2 * time.Hour)
					}
				})
			})
		}
	}
}
