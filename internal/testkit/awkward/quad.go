package awkward

import "math"

// quad is a number of about 32 digits, as the sum of two doubles (Dekker, 1971).
type quad struct{ high, low float64 }

func normal(high, low float64) quad {
	sum := high + low
	return quad{sum, low - (sum - high)}
}

func (a quad) plus(b quad) quad {
	sum := a.high + b.high
	part := sum - a.high
	return normal(sum, (a.high-(sum-part))+(b.high-part)+a.low+b.low)
}

func (a quad) negated() quad { return quad{-a.high, -a.low} }

func (a quad) times(b quad) quad {
	product := float64(a.high * b.high)
	return normal(product, math.FMA(a.high, b.high, -product)+a.high*b.low+a.low*b.high)
}

func (a quad) over(b quad) quad {
	first := a.high / b.high
	rest := a.plus(b.times(quad{high: -first}))
	return normal(first, rest.high/b.high)
}
