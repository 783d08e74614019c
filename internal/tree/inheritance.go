package tree

import (
	"math"

	"github.com/phedge/phedge/internal/engine"
)

// inheritance is a checkpoint's lower bound that the present run cannot check. A stopped run
// reports it until it has a better one, but it prunes and certifies nothing.
type inheritance struct {
	bound float64
	proof engine.Proof
}

func nothingInherited() inheritance { return inheritance{bound: math.Inf(-1)} }

// stands reports whether there is a bound, and a plan of that cost does not refute it.
func (i inheritance) stands(cost float64) bool { return !math.IsInf(i.bound, -1) && i.bound <= cost }

// raise puts the bound in the place of a weaker one, and reports whether it did.
func (i inheritance) raise(b *engine.Bounds) bool { return i.stands(b.Upper) && b.Raise(i.bound) }

// withoutPrograms drops a bound that is another program's word.
func (i inheritance) withoutPrograms() inheritance {
	if i.proof == engine.ByHiGHS || i.proof == engine.ByCbc {
		return nothingInherited()
	}
	return i
}
