package hedging

import (
	"strconv"

	"github.com/phedge/phedge/internal/engine"
)

// Save puts the state into a checkpoint, with the iterate z. Before Start, z is nil.
func (h *Method) Save(put engine.Put, z []float64) {
	rank := h.workers.Rank()
	h.Centre.Save(put, "hedge/centre", rank)
	h.Scale.Save(put, "hedge/scale", rank)
	h.rho.Save(put, "hedge/penalty", rank)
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
	if err := h.Centre.Restore(c, "hedge/centre"); err != nil {
		return nil, err
	}
	if err := h.Scale.Restore(c, "hedge/scale"); err != nil {
		return nil, err
	}
	if err := h.rho.Restore(c, "hedge/penalty"); err != nil {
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
