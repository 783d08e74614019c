package staged

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/scenario"
)

type targetKind uint8

const (
	coefficient targetKind = iota
	rowBounds
	cost
	lowerBound
	upperBound
)

// target is a number of the form that a place determines: factor times the
// place's value. A row's bounds are that plus below and above, where an
// infinite offset stands for an absent bound.
type target struct {
	kind         targetKind
	place        int
	row, column  int
	entry        int // position in the matrix
	factor       float64
	below, above float64
}

func (f *Form) addTargets() {
	p := f.Problem
	for k, place := range p.Places {
		t := target{place: k, row: place.Row, column: place.Variable, factor: 1}
		switch place.Kind {
		case scenario.Coefficient:
			t.kind = coefficient
		case scenario.RHS:
			t.kind = rowBounds
			if row := p.Model.Rows[place.Row]; !slices.Contains(p.Expected, place.Row) {
				row.RHS = 0
				t.below, t.above = row.Bounds()
			}
		case scenario.Cost:
			t.kind, t.factor = cost, p.Model.Sense.Sign()
		case scenario.Lower:
			t.kind = lowerBound
		case scenario.Upper:
			t.kind = upperBound
		}
		f.targets = append(f.targets, t)
	}
}

// write puts a place's value into p.
func (t *target) write(p *qp.Problem, value float64, homogeneous bool) {
	v := t.factor * value
	switch t.kind {
	case coefficient:
		p.A.Value[t.entry] = v
	case cost:
		p.Cost[t.column] = v
	case rowBounds:
		lower, upper := t.below, t.above
		if !math.IsInf(lower, 0) {
			lower += v
		}
		if !math.IsInf(upper, 0) {
			upper += v
		}
		if homogeneous {
			lower, upper = rowDirection(lower), rowDirection(upper)
		}
		p.RowLower[t.row], p.RowUpper[t.row] = lower, upper
	case lowerBound, upperBound:
		if homogeneous {
			v = columnDirection(v)
		}
		if t.kind == lowerBound {
			p.Lower[t.column] = v
		} else {
			p.Upper[t.column] = v
		}
	}
}

// typicalSample is how many scenarios each process looks at for typical values.
const typicalSample = 64

// setTypicalValues fills the core's random places with the mean over some
// scenarios, since a model file often holds a mere placeholder there and
// scaling goes by the core.
func (f *Form) setTypicalValues(cluster parallel.Communicator) error {
	places, last := len(f.Problem.Places), f.Last()
	sums := make([]float64, 2*places)
	reader, leaves := NewReader(f.Problem), f.Share.Nodes[last]
	count := min(typicalSample, leaves.Len())
	for k := range count {
		for place, v := range reader.At(last, leaves.First+k*leaves.Len()/count) {
			if !math.IsInf(v, 0) {
				sums[place] += v
				sums[places+place]++
			}
		}
	}
	if err := cluster.Sum(sums); err != nil {
		return err
	}
	for k := range f.targets {
		t := &f.targets[k]
		if t.kind == coefficient {
			t.entry = f.Core.A.Find(t.row, t.column)
		}
		if n := sums[places+t.place]; n > 0 {
			t.write(&f.Core, sums[t.place]/n, false)
		}
	}
	return nil
}
