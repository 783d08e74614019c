package engine

import (
	"github.com/phedge/phedge/internal/parallel"
)

// Environment is what the command adds to a solve. Without a communicator
// the process is alone, and without checkpoints it keeps none.
type Environment struct {
	Communicator parallel.Communicator
	Checkpoints  Checkpoints
	// Refuted, unless it is nil, hears how an answer of another program was shown to be
	// false, in any solve. Several goroutines may call it at once.
	Refuted func(how string)
}

// Aside returns the environment of a solve on the side, in this process alone.
func (e Environment) Aside() Environment { return Environment{Refuted: e.Refuted} }

// Resuming reports whether there is a checkpoint to continue from.
func (e Environment) Resuming() bool { return e.Checkpoints != nil && e.Checkpoints.Resuming() }

// Put adds a piece to a checkpoint: some numbers under a name, at an offset
// that means the same for any number of processes. It does not keep data.
type Put func(name string, offset int, data []float64)

// Checkpoints stores the state of a solve as named pieces.
type Checkpoints interface {
	// Due reports whether it is time to save. Every process must call it, and
	// all get the same answer.
	Due() (bool, error)
	// Save replaces the checkpoint, whole or not at all, by the pieces that
	// the processes put. Every process must call it.
	Save(write func(Put)) error
	// Resuming reports whether there is a checkpoint to continue from.
	Resuming() bool
	// Read visits the pieces of that name in the checkpoint to continue from,
	// whichever process put them. The data is valid during the visit only.
	Read(name string, visit func(offset int, data []float64) error) error
}

// Afresh returns checkpoints that save as c does, and have none to resume. c may be nil.
func Afresh(c Checkpoints) Checkpoints {
	if c == nil {
		return nil
	}
	return afresh{c}
}

type afresh struct{ Checkpoints }

func (afresh) Resuming() bool { return false }
