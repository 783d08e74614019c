package smps

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// quantile is the inverse of a distribution function, on (0, 1).
type quantile func(u float64) float64

// family is a kind of continuous distribution with two parameters.
type family struct {
	// parameters says what the two are, and what they must satisfy.
	parameters string
	valid      func(a, b float64) bool
	quantile   func(a, b float64) quantile
	// disputed marks a family whose parameters other programs read otherwise.
	disputed bool
}

const familyNames = "UNIFORM, NORMAL, LOGNORM, GAMMA or BETA"

// The conversions to float64 forbid a fused multiply-add, which only some
// processors would make.
var families = map[string]family{
	"UNIFORM": {
		parameters: "the lower end and the upper end",
		valid:      func(a, b float64) bool { return a <= b },
		quantile: func(a, b float64) quantile {
			return func(u float64) float64 { return a + float64(u*(b-a)) }
		},
	},
	"NORMAL": {
		parameters: "the mean and the variance",
		valid:      func(_, variance float64) bool { return variance >= 0 },
		quantile:   normal,
	},
	"LOGNORM":   lognormal,
	"LOGNORMAL": lognormal,
	"GAMMA": {
		parameters: "the positive scale and the shape, from 0.01 to 1e6",
		valid:      func(scale, shape float64) bool { return scale > 0 && isShape(shape) },
		quantile: func(scale, shape float64) quantile {
			return func(u float64) float64 { return scale * portable(distuv.Gamma{Alpha: shape, Beta: 1}.Quantile(u)) }
		},
		disputed: true,
	},
	"BETA": {
		parameters: "the two shapes, from 0.01 to 1e6",
		valid:      func(a, b float64) bool { return isShape(a) && isShape(b) },
		quantile: func(a, b float64) quantile {
			return func(u float64) float64 { return portable(distuv.Beta{Alpha: a, Beta: b}.Quantile(u)) }
		},
	},
}

var lognormal = family{
	parameters: "the mean and the variance of the logarithm",
	valid:      func(mean, variance float64) bool { return variance >= 0 && mean+9*math.Sqrt(variance) < 200 },
	quantile: func(mean, variance float64) quantile {
		logarithm := normal(mean, variance)
		return func(u float64) float64 { return portable(math.Exp(logarithm(u))) }
	},
	disputed: true,
}

// isShape bounds a shape to where the quantile's iteration is reliable.
func isShape(shape float64) bool { return shape >= 0.01 && shape <= 1e6 }

func normal(mean, variance float64) quantile {
	deviation := math.Sqrt(variance)
	return func(u float64) float64 { return mean + float64(deviation*portable(distuv.UnitNormal.Quantile(u))) }
}

// portable rounds to 24 bits. The last few of a transcendental function's 53
// differ between processors, and would make a sample differ too.
func portable(x float64) float64 {
	const dropped = 53 - 24
	return math.Float64frombits((math.Float64bits(x) + 1<<(dropped-1)) >> dropped << dropped)
}

// continuous returns the distribution of a family's name and two parameters.
func (p *stochParser) continuous(name string, a float64, second string) (quantile, error) {
	f, ok := families[name]
	if !ok {
		return nil, p.Fault("use "+familyNames, "the distribution %s is not supported", name)
	}
	b, err := p.Finite(second)
	if err != nil {
		return nil, err
	}
	const largest = 1e100
	if !f.valid(a, b) || max(math.Abs(a), math.Abs(b)) > largest {
		return nil, p.Fault("give "+f.parameters, "%g and %g are not parameters of "+name, a, b)
	}
	if f.disputed {
		p.warnOnce(p.Number, "the parameters of "+name+" are read as %s.\nCheck that they are meant so.", f.parameters)
	}
	return f.quantile(a, b), nil
}
