package smps

import (
	"fmt"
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
	// rival is how other programs read the two, if they differ, and fromRival converts them.
	rival     string
	fromRival func(a, b float64) (float64, float64)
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
		rival:     "the shape and the scale",
		fromRival: func(shape, scale float64) (a, b float64) { return scale, shape },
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
	rival: "the mean and the variance of the number itself",
	fromRival: func(mean, variance float64) (a, b float64) {
		b = math.Log1p(variance / (mean * mean))
		return math.Log(mean) - b/2, b
	},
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
	if f.rival != "" {
		remedy := "Check that they are meant so."
		if own, other := f.fromRival(a, b); f.valid(own, other) && !math.IsInf(own, 0) {
			remedy = fmt.Sprintf("If they are %s, write %.6g and %.6g here, and convert any others.", f.rival, own, other)
		}
		p.warnOnce(p.Number, "the parameters of "+name+" are read as %s.\n%s", f.parameters, remedy)
	}
	return f.quantile(a, b), nil
}
