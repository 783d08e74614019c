package splitting

import "github.com/phedge/phedge/internal/base/enum"

// Acceleration chooses how the next point is made from the steps so far.
type Acceleration int

// The accelerators.
const (
	// DefaultAcceleration leaves the choice to the method. For [Iterate] it is Anderson.
	DefaultAcceleration Acceleration = iota
	// NoAcceleration is the plain iteration z ← z + α(T(z) − z).
	NoAcceleration
	// Anderson is type-II Anderson acceleration: it moves to the affine combination
	// of the last steps whose combined residual is smallest. If the residual there
	// has grown, it returns to the plain step from the last accepted point and
	// clears its memory. It keeps 2·Memory + 2 vectors.
	Anderson
	// Halpern pulls step k of an epoch back to the epoch's first point with weight
	// 1/(k+1). An epoch ends when the residual has fallen to 0.2 of its first, or
	// to 0.8 and risen again, or when it is a fifth of all iterations so far.
	// It wants the largest relaxation that leaves T nonexpansive. The methods choose
	// that; give [Iterate] Relaxation 2 if T is firmly nonexpansive. It keeps one vector.
	Halpern
	// Folding breaks the spiral that Douglas–Rachford describes on polyhedral problems.
	// The survey (4.2.3) gives only the idea of averaging foldings; this is restarted
	// averaging. It takes plain steps and keeps the means of T(z) and of T(z) − z. Where
	// T is affine, the second is the residual at the mean point, and it dips when the
	// spiral has made a full turn. The iteration jumps to the mean of T(z), the spiral's
	// centre, when the mean residual is below 0.2 of the current one, or below 0.5 and
	// rising again, or below 0.9 after a third of all iterations so far. A jump that
	// raises the residual is undone. It keeps three vectors.
	Folding
)

var accelerationNames = []string{"default", "none", "anderson", "halpern", "folding"}

// String returns the name of the accelerator, such as "anderson" or "none".
func (a Acceleration) String() string { return enum.Name("Acceleration", a, accelerationNames...) }

// MarshalText writes the name that String returns.
func (a Acceleration) MarshalText() ([]byte, error) {
	return marshalName("acceleration", accelerationNames, int(a))
}

// UnmarshalText reads a name that MarshalText wrote.
func (a *Acceleration) UnmarshalText(text []byte) error {
	return unmarshalName("acceleration", accelerationNames, text, (*int)(a))
}

// An accelerator chooses the point at which T is evaluated next. It decides on
// summed values only, so processes that share an iterate decide alike.
type accelerator interface {
	// products is the number of inner products that measure adds to.
	products() int
	// measure sees entries lo to hi of a step while they are in cache. It gets
	// their residual, plain and weighted.
	measure(products []float64, o *orbit, lo, hi int, residual, weighted []float64)
	// rejects reports whether the step just measured is to be discarded.
	rejects(residual float64) bool
	// propose overwrites o.z with the next point. It reports whether that point
	// awaits confirm, which gets the sums of what propose added to checks.
	propose(o *orbit, p Progress, products, checks []float64) bool
	confirm(o *orbit, checks []float64)
	// forget clears the memory.
	forget()
}

// orbit is the part of the iteration that accelerators work on.
type orbit struct {
	z, next    []float64 // the point and T(z)
	last       []float64 // T at the last accepted point before z
	weights    []float64
	relaxation float64
	scratch    [chunk]float64
}

// relax takes the plain step.
func (o *orbit) relax() {
	if o.relaxation == 1 {
		copy(o.z, o.next)
		return
	}
	for i, t := range o.next {
		o.z[i] += o.relaxation * (t - o.z[i])
	}
}

// plain is no acceleration, and the base of accelerators that have no safeguard.
type plain struct{}

func (plain) products() int                                             { return 0 }
func (plain) measure([]float64, *orbit, int, int, []float64, []float64) {}
func (plain) rejects(float64) bool                                      { return false }
func (plain) confirm(*orbit, []float64)                                 {}
func (plain) forget()                                                   {}

func (plain) propose(o *orbit, _ Progress, _, _ []float64) bool {
	o.relax()
	return false
}

func newAccelerator(n int, s Settings) accelerator {
	if s.momentum {
		return &momentum{theta: 1}
	}
	switch s.Acceleration {
	case Folding:
		return newFolding(n)
	case NoAcceleration:
		return plain{}
	case Halpern:
		return &halpern{anchor: make([]float64, n)}
	default:
		return newAnderson(n, s.Memory)
	}
}
