package corpus

import (
	"slices"

	"github.com/phedge/phedge/scenario"
)

// Rescale returns a linear problem with its objective multiplied by costs, and
// with every third variable measured in a unit that is unit times as large.
func Rescale(p *scenario.Problem, costs, unit float64) *scenario.Problem {
	q, m := *p, *p.Model
	m.Constant *= costs
	m.Variables, m.Matrix.Value = slices.Clone(m.Variables), slices.Clone(m.Matrix.Value)
	unitOf := func(j int) float64 {
		if j%3 == 0 {
			return unit
		}
		return 1
	}
	for j := range m.Variables {
		v, u := &m.Variables[j], unitOf(j)
		v.Cost, v.Lower, v.Upper = v.Cost*costs*u, v.Lower/u, v.Upper/u
		_, values := m.Matrix.Column(j)
		for k := range values {
			values[k] *= u
		}
	}
	data := rescaled{Data: p.Data}
	for _, place := range p.Places {
		u := unitOf(place.Variable)
		data.factors = append(data.factors, [...]float64{
			scenario.Coefficient: u, scenario.RHS: 1, scenario.Cost: costs * u, scenario.Lower: 1 / u, scenario.Upper: 1 / u,
		}[place.Kind])
	}
	if q.Model = &m; p.Data != nil {
		q.Data = data
	}
	return &q
}

type rescaled struct {
	scenario.Data
	factors []float64
}

func (r rescaled) Changes(node int, buf []scenario.Change) []scenario.Change {
	first := len(buf)
	buf = r.Data.Changes(node, buf)
	for k := first; k < len(buf); k++ {
		buf[k].Value *= r.factors[buf[k].Place]
	}
	return buf
}
