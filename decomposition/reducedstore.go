package decomposition

import (
	"slices"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
)

// reductionPiece tells which tree a checkpoint is for, by its reduction's Kept.
const reductionPiece = "reduction"

// Save adds the tree to the state of its solve.
func (l *reductionRounds) Save(write func(engine.Put)) error {
	return l.Checkpoints.Save(func(put engine.Put) {
		if write(put); l.workers.Rank() > 0 {
			return
		}
		piece := make([]float64, len(l.current.Kept))
		for n, kept := range l.current.Kept {
			piece[n] = float64(kept)
		}
		put(reductionPiece, 0, piece)
	})
}

// Resuming reports whether there is a checkpoint for the tree in hand.
func (l *reductionRounds) Resuming() bool { return l.resuming }

// restore turns to the tree of the checkpoint. It may have grown since it was given,
// and another version may have chosen another from the same inputs.
func (l *reductionRounds) restore() error {
	return l.Read(reductionPiece, func(_ int, piece []float64) (err error) {
		kept := make([]int, len(piece))
		for n, v := range piece {
			kept[n] = int(v)
		}
		if l.resuming = true; !slices.Equal(kept, l.current.Kept) {
			l.current, err = private.Get(l.current)(kept)
		}
		return err
	})
}
