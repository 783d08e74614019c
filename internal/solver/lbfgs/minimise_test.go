package lbfgs

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
)

// The function is Σ (exp(u_k) − u_k) for u = A(x/unit − solution), plus a linear
// term that presses on the bounds at which the solution lies.
func TestFindsAPlantedMinimum(t *testing.T) {
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 1 + r.IntN(15)
		vector := func() []float64 { return make([]float64, n) }
		unit, solution, press, lower, upper := vector(), vector(), vector(), vector(), vector()
		a := make([][]float64, n)
		for j := range n {
			unit[j], solution[j], a[j] = math.Pow(10, float64(seed%4)*(2*r.Float64()-1)), r.NormFloat64(), vector()
			lower[j], upper[j] = math.Inf(-1), math.Inf(1)
			if r.IntN(3) == 0 {
				solution[j] = -math.Abs(solution[j])
				lower[j], press[j] = solution[j]*unit[j], float64(r.IntN(2))
			}
			for k := range n {
				a[j][k] = r.NormFloat64() / float64(n)
			}
			a[j][j] += 2
		}
		m := New(vector(), lower, upper)
		status, err := m.Minimise(context.Background(), func(x, gradient, size []float64) (value float64, _ error) {
			for j := range x {
				value, gradient[j], size[j] = value+press[j]*x[j]/unit[j], press[j]/unit[j], 1/unit[j]
			}
			for _, row := range a {
				u := 0.0
				for j, v := range row {
					u += v * (x[j]/unit[j] - solution[j])
				}
				value += math.Exp(u) - u
				for j, v := range row {
					gradient[j] += (math.Exp(u) - 1) * v / unit[j]
				}
			}
			return value, nil
		})
		for j, x := range m.X {
			if err != nil || status != Converged || math.Abs(x/unit[j]-solution[j]) > 1e-8 {
				t.Fatalf("seed %d: status %d, %v: x[%d] is %g, not %g", seed, status, err, j, x/unit[j], solution[j])
			}
		}
	}
}

func TestTellsUnboundedFromUnattained(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(x float64) (value, slope float64)
		want Status
	}{
		"line":       {func(x float64) (float64, float64) { return -x, -1 }, Unbounded},
		"logarithm":  {func(x float64) (float64, float64) { return -math.Log(x), -1 / x }, Unbounded},
		"reciprocal": {func(x float64) (float64, float64) { return 1 / x, -1 / (x * x) }, Converged},
	} {
		status, err := New([]float64{2}, []float64{1}, []float64{math.Inf(1)}).Minimise(context.Background(), func(x, g, size []float64) (value float64, _ error) {
			value, g[0] = c.f(x[0])
			size[0] = math.Abs(g[0])
			return value, nil
		})
		if err != nil || status != c.want {
			t.Errorf("%s: status %d, %v", name, status, err)
		}
	}
}
