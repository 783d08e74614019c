package presolve

import "math"

const (
	// rounding is the error, relative to its terms, of a number that a few
	// operations have made.
	rounding = 2e-15
	// noise is the most, relative to its terms, that is taken for zero. It covers
	// the rounding of a short chain of reductions.
	noise = 1e-14
	// lastDigit is the error of a number that a model file gives in twelve digits.
	lastDigit = 1e-12
	// unseen is the most by which taking noise for zero may move a variable. It
	// keeps the noise of a big-M term from swallowing an ordinary one.
	unseen = 1e-9
	// negligible is the size, relative to the largest of its row, below which an
	// entry may be round-off and gives no bound.
	negligible = 1e-9
	// spread is the largest ratio between numbers that a substitution adds up,
	// divides or puts into one row. It leaves ten digits of the smaller.
	spread = 1e6
	// stable is the size, relative to the largest of its row or column, from which
	// an entry passes on errors without much growth.
	stable = 1e-3
	// vast is the size from which a term counts as infinite in a row's activity,
	// since a sum would keep nothing of ordinary terms beside it.
	vast = 1e15
)

// side is one end of an interval.
type side int

const (
	lower side = iota
	upper
)

var sides = [2]side{lower, upper}

func (s side) opposite() side { return 1 - s }

// sign is the direction in which the side lies.
func (s side) sign() float64 { return float64(2*s - 1) }

// times returns the side of a·x at which that side of x lies, and conversely.
func (s side) times(a float64) side {
	if a < 0 {
		return s.opposite()
	}
	return s
}

func (s side) infinity() float64 { return math.Inf(int(2*s - 1)) }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// sum adds up in twice the precision, so that a term taken out again leaves no trace.
type sum struct{ high, low float64 }

func (s *sum) add(v float64) {
	total := s.high + v
	if !finite(total) {
		*s = sum{high: total}
		return
	}
	part := total - s.high
	s.low += (s.high - (total - part)) + (v - part)
	s.high = total
}

func (s sum) value() float64 { return s.high + s.low }

// affine is base + slope·v, where v is a node's value of one of the original
// problem's places. With a slope of zero it is the same in all nodes.
type affine struct {
	base, slope float64
	place       int32
}

func (a affine) random() bool { return a.slope != 0 }

// at returns the number where the place has the value v.
func (a affine) at(v float64) float64 {
	return cancel(a.base, float64(a.slope*v))
}

// cancel returns a + b, or zero if that is only their rounding error.
func cancel(a, b float64) float64 {
	if s := a + b; !finite(s) || math.Abs(s) > min(rounding*math.Abs(a), unseen) {
		return s
	}
	return 0
}
