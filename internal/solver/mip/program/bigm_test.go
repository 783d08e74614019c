package program

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// drawSwitches returns three quantities that large Ms tie to three integer columns, in each way that a row can.
func drawSwitches(random *rand.Rand) *Program {
	inf := math.Inf(1)
	p := (&Program{
		Cost:  []float64{float64(random.IntN(3)), float64(random.IntN(4) - 1), 0.5, 7, 2, -1},
		Lower: []float64{0, 0, -3, 0, 0, -1}, Upper: []float64{inf, inf, 4, 1, 1, 2}, Integer: []bool{false, false, false, true, true, true},
	}).WithoutRows()
	if random.IntN(3) > 0 {
		p.AddRow([]int32{0, 1, 3}, []float64{1, 2, 1}, -inf, float64(2+random.IntN(8)))
	}
	for range 3 {
		m, sign, slack := math.Pow10(3+random.IntN(10)), float64(1-2*random.IntN(2)), float64(random.IntN(3))
		columns, values, limit := []int32{random.Int32N(3), 3 + random.Int32N(3)}, []float64{sign, -m}, slack
		if random.IntN(2) == 0 {
			values[1], limit = m, m+slack
		}
		if random.IntN(2) == 0 {
			p.AddRow(columns, values, -inf, limit)
		} else {
			p.AddRow(columns, []float64{-values[0], -values[1]}, -limit, inf)
		}
	}
	p.Index()
	return p
}

// admits is exact on these programs, whose numbers are all halves.
func admits(p *Program, x []float64) bool {
	for i, lower := range p.RowLower {
		if sum := p.Rows.Dot(int32(i), x); sum < lower || sum > p.RowUpper[i] {
			return false
		}
	}
	for j, v := range x {
		if v < p.Lower[j] || v > p.Upper[j] {
			return false
		}
	}
	return true
}

func TestSmallMsKeepTheSolutionsUnderTheCeiling(t *testing.T) {
	tightened, solutions := 0, 0
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, ceiling := drawSwitches(random), []float64{math.Inf(1), 6, 15}[seed%3]
		q := p.WithSmallMs(ceiling)
		if !q.HasBigM() {
			tightened++
		}
		for range 2000 {
			x := []float64{float64(random.IntN(24)) / 2, float64(random.IntN(16)) / 2, float64(random.IntN(8) - 3), float64(random.IntN(2)), float64(random.IntN(2)), float64(random.IntN(4) - 1)}
			was, is := admits(p, x), admits(q, x)
			if is && !was || was && !is && p.Objective(x) <= ceiling {
				t.Fatalf("seed %d: %v was a solution: %t, and is one: %t\n%+v\n%+v", seed, x, was, is, p, q)
			}
			if is {
				solutions++
			}
		}
		if !slices.Equal(p.Rows.Value, drawSwitches(rand.New(rand.NewPCG(seed, 1))).Rows.Value) {
			t.Fatal("the program was changed")
		}
	}
	if tightened < 60 || solutions < 10000 {
		t.Errorf("%d programs lost all their big Ms, and %d points were solutions", tightened, solutions)
	}
}
