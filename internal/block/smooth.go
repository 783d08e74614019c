package block

import (
	"cmp"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/solver/lbfgs"
	"github.com/phedge/phedge/model"
)

// CostRow is the row of a [Term] of the cost.
const CostRow = -1

// Term is a smooth function of the variables First to End−1, in a linking row
// or in the cost. It returns an infinite value outside its domain.
type Term struct {
	Name            string
	Row, First, End int
	Function        func(x, gradient []float64) (float64, error)
}

// Smooth is the block of smooth functions over a box.
type Smooth struct {
	shape        Shape
	lower, upper []float64
	terms        []Term
	entries      []model.Entry
	coupling     linear

	gradients       [][]float64 // of each term, at the last point
	at              Point
	broken          string // the last term that was infinite
	level, marginal []float64
	noise           []float64 // by slot: the size of a marginal price, with its rounding error
	prox, priced    *lbfgs.Minimiser
	// extent is the largest decision so far, and horizon how far Lagrangian looks.
	extent, horizon float64
	// far is where Lagrangian last ended, if that was at the horizon.
	far []float64
}

// NewSmooth returns the block of these terms. Of the shape it needs Name, Rows and Signs.
func NewSmooth(shape Shape, lower, upper []float64, terms []Term, coupling []model.Entry) *Smooth {
	shape.Variables = len(lower)
	shape.Absorbs, shape.Prices, shape.Proves, shape.Opaque = true, true, true, true
	return &Smooth{shape: shape, lower: lower, upper: upper, terms: terms, entries: coupling}
}

// Shape implements [Block].
func (s *Smooth) Shape() *Shape { return &s.shape }

// Prepare implements [Block].
func (s *Smooth) Prepare() error {
	k := len(s.shape.Rows)
	s.coupling, s.at = newLinear(&s.shape, s.entries), s.shape.View(make([]float64, s.shape.Length()))
	s.level, s.marginal, s.noise = make([]float64, k), make([]float64, k), make([]float64, k)
	s.gradients = make([][]float64, len(s.terms))
	for t, term := range s.terms {
		s.gradients[t] = make([]float64, term.End-term.First)
	}
	return nil
}

// inside returns a point off the bounds, where logarithms and roots break down.
func (s *Smooth) inside() []float64 {
	x := make([]float64, len(s.lower))
	for j, lower := range s.lower {
		if upper := s.upper[j]; lower >= 0 {
			x[j] = lower + min((upper-lower)/2, max(1, lower))
		} else if upper <= 0 {
			x[j] = upper - min((upper-lower)/2, max(1, -upper))
		}
	}
	return x
}

func (s *Smooth) empty() bool {
	for j, lower := range s.lower {
		if lower > s.upper[j] {
			return true
		}
	}
	return false
}

// Guess implements [Block].
func (s *Smooth) Guess(x, worth []float64) error {
	for j := range x {
		x[j] = max(s.lower[j], min(s.upper[j], 0))
	}
	if s.empty() {
		return nil
	}
	if _, err := s.evaluate(s.inside(), s.at); err != nil {
		return err
	}
	slopes := make([]float64, len(x))
	for t, term := range s.terms {
		if term.Row == CostRow {
			copy(slopes[term.First:], s.gradients[t])
		}
	}
	s.coupling.worth(slopes, worth)
	for k, w := range worth {
		if !(w < math.Inf(1)) {
			worth[k] = 0
		}
	}
	return nil
}

// evaluate fills in all of p but X, and reports whether x is in the domain.
func (s *Smooth) evaluate(x []float64, p Point) (bool, error) {
	*p.Cost = 0
	s.coupling.apply(x, p.Usage, p.Terms)
	for t, term := range s.terms {
		clear(s.gradients[t])
		value, err := term.Function(x[term.First:term.End:term.End], s.gradients[t])
		if err != nil || math.IsInf(value, 0) {
			s.broken = term.Name
			return false, err
		}
		if term.Row == CostRow {
			*p.Cost += value
			continue
		}
		k := s.shape.Slot(term.Row)
		p.Usage[k] += value
		p.Terms[k] += math.Abs(value)
	}
	return true, nil
}

// Evaluate implements [Block].
func (s *Smooth) Evaluate(p Point) error {
	s.extent = max(s.extent, lbfgs.Largest(p.X))
	return s.complete(p)
}

func (s *Smooth) complete(p Point) error {
	for j, x := range p.X {
		p.X[j] = max(s.lower[j], min(s.upper[j], x))
	}
	inside, err := s.evaluate(p.X, p)
	if !inside {
		return cmp.Or(err, s.outside())
	}
	return nil
}

func (s *Smooth) outside() error {
	return fmt.Errorf("%s or its gradient is infinite inside the box; narrow the bounds to where it is finite", s.broken)
}

// Violation implements [Block]. Every point is within the box.
func (s *Smooth) Violation(_, _ []float64) (worst, saved float64) { return 0, 0 }

// differentiate writes the gradient of weight·f + marginal·g at the last point.
func (s *Smooth) differentiate(weight float64, gradient, size []float64) {
	for j := range s.lower {
		gradient[j], size[j] = 0, 0
		rows, values := s.coupling.Column(j)
		for k, i := range rows {
			gradient[j] += s.marginal[i] * values[k]
			size[j] += s.noise[i] * math.Abs(values[k])
		}
	}
	for t, term := range s.terms {
		factor, noise := weight, weight
		if term.Row != CostRow {
			k := s.shape.Slot(term.Row)
			factor, noise = s.marginal[k], s.noise[k]
		}
		for j, g := range s.gradients[t] {
			gradient[term.First+j] += factor * g
			size[term.First+j] += noise * math.Abs(g)
		}
	}
}
