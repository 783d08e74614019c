package proof_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

var inf = math.Inf(1)

func exact(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

func times(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }

// Within finite bounds nothing is assumed, so no rounding may take the bound past that of exact arithmetic.
func TestBoundsHoldInExactArithmetic(t *testing.T) {
	for seed := range uint64(3000) {
		r := rand.New(rand.NewPCG(seed, 1))
		number := func() float64 { return r.NormFloat64() * math.Pow(10, float64(3*r.IntN(4)-3)) }
		const n = 4
		index, box := []int32{0, 1, 2, 3}, proof.Box{}
		y, limit, row := [2]float64{number(), number()}, [2]float64{number(), number()}, [2][n]float64{}
		var cost []float64
		want := new(big.Rat).Add(times(exact(y[0]), exact(limit[0])), times(exact(y[1]), exact(limit[1])))
		for j := range n {
			row[0][j], row[1][j] = number(), number()
			// Most reduced costs nearly cancel, as those of basic variables do.
			cost = append(cost, y[0]*row[0][j]+y[1]*row[1][j]+float64(r.IntN(3)/2)*number())
			x := number()
			box.Point, box.Lower, box.Upper = append(box.Point, x), append(box.Lower, x-r.Float64()*math.Abs(x)), append(box.Upper, x+float64(r.IntN(2)))
			d := exact(cost[j])
			d.Sub(d, times(exact(y[0]), exact(row[0][j]))).Sub(d, times(exact(y[1]), exact(row[1][j])))
			if d.Sign() > 0 {
				want.Add(want, times(d, exact(box.Lower[j])))
			} else {
				want.Add(want, times(d, exact(box.Upper[j])))
			}
		}
		for _, precision := range []proof.Precision{proof.Plain, proof.Doubled} {
			var l proof.Lagrangian
			l.Reset(n, cost, precision)
			for i := range y {
				l.AddRow(y[i], index, row[i][:], limit[i])
			}
			got, terms := l.Least(box)
			value, _ := want.Float64()
			if exact(got).Cmp(want) > 0 || precision == proof.Doubled && got < value-1e-12*(terms+math.Abs(value)) {
				t.Fatalf("seed %d, precision %g: got %.17g, and exactly it is %.17g", seed, precision, got, value)
			}
		}
	}
}

// trade buys at 1 and sells at 1 + margin, up to 1e9.
func trade(margin float64) *qp.Problem {
	return &qp.Problem{
		Cost: []float64{1, -1 - margin}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}, RowLower: []float64{0, -inf}, RowUpper: []float64{0, 1e9},
		A: model.NewSparse(2, []model.Entry{{Row: 0, Column: 0, Value: 1}, {Row: 0, Column: 1, Value: -1}, {Row: 1, Column: 1, Value: 1}}),
	}
}

func TestOnlyRoundingMayLeadToNoBound(t *testing.T) {
	for margin, proves := range map[float64]bool{1e-4: false, 1e-8: false, 1e-11: false, 1e-15: true} {
		idle := &qp.Solution{X: []float64{0, 0}, RowDual: []float64{1, 0}, ReducedCost: make([]float64, 2)}
		if bound := proof.Bound(trade(margin), idle); math.IsInf(bound, -1) == proves {
			t.Errorf("at a margin of %g, prices that see no market prove %g", margin, bound)
		}
	}
}

func TestALargeNumberIsNoRay(t *testing.T) {
	p := trade(1e-6)
	if flaw := proof.Ray(p, []float64{1, 1}); flaw != proof.Blocked {
		t.Errorf("with a market of 1e9 the flaw is %d", flaw)
	}
	p.RowUpper[1] = inf
	for want, ray := range map[proof.Flaw][]float64{proof.NoFlaw: {1, 1}, proof.Blocked: {1, 1 + 1e-11}, proof.Level: {0, 0}} {
		if flaw := proof.Ray(p, ray); flaw != want {
			t.Errorf("%v has the flaw %d, want %d", ray, flaw, want)
		}
	}
}

func TestATinyEntrySpoilsAFarkasRay(t *testing.T) {
	for entry, want := range map[float64]bool{0: true, 1e-12: false} {
		p := &qp.Problem{
			Cost: []float64{0, 0}, Lower: []float64{0, 0}, Upper: []float64{1, inf}, RowLower: []float64{2}, RowUpper: []float64{inf},
			A: model.NewSparse(2, []model.Entry{{Column: 0, Value: 1}, {Column: 1, Value: entry}}),
		}
		if got := proof.NoOptimum(p, &qp.Solution{Status: qp.Infeasible, RowDual: []float64{1}, ReducedCost: make([]float64, 2)}); got != want {
			t.Errorf("x + %g·z ≥ 2 with x ≤ 1 is proved infeasible: %t", entry, got)
		}
	}
}

func TestMovedIntegersLeaveTheDecimalsAsWritten(t *testing.T) {
	for _, c := range []struct{ m, decimal, limit, want float64 }{{1e4, 1.4, 10001.4, 0}, {1e9, 0, 999999986.3, -13.7}, {1e12, 0, 1000000000000.1, 0.1}, {1e15, 0, 1e15 + 3, 3}} {
		var a proof.Activity
		a.AddTerm(c.m, 1, true)
		a.AddTerm(c.decimal/2, 2, true)
		if got := a.Rest(c.limit, 1); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
