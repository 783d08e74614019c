package tree

import (
	"context"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

func (b *bounder) Save(put engine.Put, c engine.Counters, z []float64) {
	started := 0.0
	if z != nil {
		started = 1
	}
	if b.workers.Rank() == 0 {
		b.form.Save(put)
		put("tree/run", 0, []float64{b.lower, float64(c.Iterations), float64(c.Steps), float64(c.Rounds), started, c.Credit, c.Share})
	}
	b.method.Save(put, z)
	b.benders.Save(put)
}

func (b *bounder) Restore(_ context.Context, from engine.Checkpoints) (c engine.Counters, z []float64, err error) {
	var n [7]float64
	if err = engine.ReadVector(from, "tree/run", 0, n[:]); err == nil {
		b.lower, c.Iterations, c.Steps, c.Rounds, c.Credit, c.Share = n[0], int(n[1]), int(n[2]), int(n[3]), n[5], n[6]
		z, err = b.method.Restore(from, n[4] > 0)
	}
	if err == nil {
		err = b.benders.Restore(from)
	}
	return c, z, parallel.Agree(b.workers, err)
}
