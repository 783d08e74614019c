package mip

import (
	"math"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// A large problem is searched on another goroutine, which must change nothing that the caller sees.
func TestOnceOnALargeProblemIsTheSameSearch(t *testing.T) {
	const items = 40
	p := &qp.Problem{
		Cost: make([]float64, promptSize), Lower: make([]float64, promptSize), Upper: slices.Repeat([]float64{1}, promptSize),
		RowLower: []float64{math.Inf(-1)}, RowUpper: []float64{700.5},
	}
	var entries []model.Entry
	for j := range items {
		p.Cost[j], entries = -float64(30+j*j%23), append(entries, model.Entry{Column: j, Value: float64(25 + j*7%31)})
	}
	p.A = model.NewSparse(promptSize, entries)
	integer := slices.Repeat([]bool{true}, promptSize)
	listen := func(heard *[]float64) Settings {
		return Settings{
			Observer: func(at Progress) { *heard = append(*heard, at.Incumbent, at.Bound) },
			Supply: func() []float64 {
				*heard = append(*heard, 0)
				return nil
			},
		}
	}
	var direct, relayed []float64
	s := New(p, integer)
	want := s.Search(t.Context(), listen(&direct))
	got, work := Once(t.Context(), p, integer, nil, listen(&relayed))
	if got.Status != qp.Optimal || got.Objective != want.Objective || work != s.Work() || len(direct) == 0 || !slices.Equal(direct, relayed) {
		t.Errorf("got %v at %g after %v, want %g after %v", got.Status, got.Objective, relayed, want.Objective, direct)
	}
}
