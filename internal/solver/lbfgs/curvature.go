package lbfgs

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const memory = 20

// curvature is a limited-memory BFGS matrix over a diagonal one, which is
// itself updated so that variables may have very different units.
type curvature struct {
	pairs    []pair // the newest last
	diagonal []float64
	spare    pair
}

// pair is a step s and the change y of the gradient along it.
type pair struct {
	s, y           []float64
	product, share float64
}

func (c *curvature) empty() bool { return len(c.diagonal) == 0 }

func (c *curvature) forget() { c.pairs, c.diagonal = c.pairs[:0], c.diagonal[:0] }

func (c *curvature) learn(from, to, before, after []float64) {
	p := &c.spare
	if p.s == nil {
		p.s, p.y = make([]float64, len(from)), make([]float64, len(from))
	}
	floats.SubTo(p.s, to, from)
	floats.SubTo(p.y, after, before)
	for i, s := range p.s {
		if s == 0 {
			p.y[i] = 0
		}
	}
	product := floats.Dot(p.s, p.y)
	if !(product > 1e-300) {
		return
	}
	for len(c.diagonal) < len(from) {
		c.diagonal = append(c.diagonal, 1)
	}
	var yy, ss float64
	for i, b := range c.diagonal {
		yy += p.y[i] * p.y[i] / b
		ss += p.s[i] * p.s[i] * b
	}
	for i, b := range c.diagonal {
		scaled := b * yy / product
		updated := max(scaled*(1-b*p.s[i]*p.s[i]/ss)+p.y[i]*p.y[i]/product, 1e-6*scaled)
		c.diagonal[i] = max(1e-150, min(1e150, updated))
	}
	c.pairs, c.spare = append(c.pairs, *p), pair{}
	if len(c.pairs) > min(memory, 2*len(from)+1) {
		c.spare = c.pairs[0]
		c.pairs = slices.Delete(c.pairs, 0, 1)
	}
}

// descend sets d to −B⁻¹g on the free variables, by the two-loop recursion.
// While nothing is known, d is as long as a tenth of x.
func (c *curvature) descend(d, gradient []float64, free []bool, extent float64) {
	clear(d)
	add(d, -1, gradient, free)
	if c.empty() {
		if length := Largest(d); length > 0 {
			for i := range d {
				d[i] = d[i] / length * cmp.Or(extent/10, 1)
			}
		}
		return
	}
	for k := range slices.Backward(c.pairs) {
		p := &c.pairs[k]
		p.product = 0
		for i, f := range free {
			if f {
				p.product += p.s[i] * p.y[i]
			}
		}
		if p.product > 0 {
			p.share = floats.Dot(p.s, d) / p.product
			add(d, -p.share, p.y, free)
		}
	}
	floats.Div(d, c.diagonal)
	for _, p := range c.pairs {
		if p.product > 0 {
			add(d, p.share-floats.Dot(p.y, d)/p.product, p.s, free)
		}
	}
}

func add(d []float64, factor float64, v []float64, free []bool) {
	for i, f := range free {
		if f {
			d[i] += factor * v[i]
		}
	}
}
