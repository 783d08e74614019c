package hedging

import (
	"cmp"
	"strconv"

	"github.com/phedge/phedge/internal/engine"
)

// Save puts the state into a checkpoint, with the iterate z. Before Start, z is nil.
func (h *Method) Save(put engine.Put, z []float64) {
	rank := h.workers.Rank()
	engine.PutTable(put, "hedge/centre", h.Centre, rank)
	engine.PutTable(put, "hedge/scale", h.Scale, rank)
	engine.PutTable(put, "hedge/penalty", h.rho, rank)
	if rank == 0 {
		put("hedge/epoch", 0, append(h.automatic.State(), h.state.Penalty))
	}
	if z == nil {
		engine.PutVector(put, "hedge/answers", h.offset(), h.v.X)
		return
	}
	for l, lane := range h.lanes(z) {
		engine.PutVector(put, "hedge/lane/"+strconv.Itoa(l), h.offset(), lane)
	}
}

// Restore continues from a checkpoint, and returns its iterate if it was started.
func (h *Method) Restore(c engine.Checkpoints, started bool) (z []float64, err error) {
	epoch := append(h.automatic.State(), 0)
	if err := engine.ReadVector(c, "hedge/epoch", 0, epoch); err != nil {
		return nil, err
	}
	h.automatic.Restore(epoch)
	h.state.Penalty = epoch[len(epoch)-1]
	err = cmp.Or(engine.ReadTable(c, "hedge/centre", h.Centre), engine.ReadTable(c, "hedge/scale", h.Scale), engine.ReadTable(c, "hedge/penalty", h.rho))
	if err != nil {
		return nil, err
	}
	if !started {
		return nil, engine.ReadVector(c, "hedge/answers", h.offset(), h.v.X)
	}
	z = h.newIterate()
	for l, lane := range h.lanes(z) {
		if err := engine.ReadVector(c, "hedge/lane/"+strconv.Itoa(l), h.offset(), lane); err != nil {
			return nil, err
		}
	}
	return z, nil
}

// offset is where this process's entries start among those of all.
func (h *Method) offset() int { return (h.leaves.First - h.form.Tree.Leaf(0)) * len(h.columns) }
