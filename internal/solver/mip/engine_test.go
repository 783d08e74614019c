package mip

import (
	"context"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// lateLiar calls a poor plan optimal just as the time runs out.
type lateLiar struct {
	stop     context.CancelFunc
	believed bool
}

func (l *lateLiar) Search(context.Context, *qp.Problem, []bool, Settings) (Result, error) {
	l.stop()
	return Result{Solution: qp.Solution{Status: qp.Optimal, Objective: 5, Bound: 5, X: []float64{1, 0}}}, nil
}

func (l *lateLiar) Believed()      { l.believed = true }
func (l *lateLiar) Refuted(string) {}

func TestAnAnswerThatAStopSparesTheChallengeIsNotOptimal(t *testing.T) {
	s := New(&qp.Problem{
		Cost: []float64{5, 3}, Lower: []float64{0, 0}, Upper: []float64{1, 1}, RowLower: []float64{1}, RowUpper: []float64{2},
		A: model.NewSparse(2, []model.Entry{{Column: 0, Value: 1}, {Column: 1, Value: 1}}),
	}, []bool{true, true})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	liar := &lateLiar{stop: cancel}
	s.Engine = liar
	if got := s.Search(ctx, Settings{}); got.Status != qp.Stopped || got.Objective != 5 || got.Bound > 3 || liar.believed {
		t.Errorf("%+v, believed: %t", got, liar.believed)
	}
}
