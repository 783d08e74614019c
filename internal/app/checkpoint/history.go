package checkpoint

import (
	"slices"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/engine"
)

const (
	historyPiece = "@history"
	historyWidth = 9
)

// Record adds an iteration to the history, which checkpoints carry. Its time
// goes on from the checkpoint's, and it takes the place of any rows that a
// resumed solve is doing again.
func (s *Store) Record(p decomposition.Progress) {
	p.Elapsed += s.spent
	for len(s.history) > 0 && s.history[len(s.history)-1].Iterations >= p.Iterations {
		s.history = s.history[:len(s.history)-1]
	}
	s.history = append(s.history, p)
}

// History returns the iterations recorded, those before a resume included.
func (s *Store) History() []decomposition.Progress { return s.history }

func (s *Store) putHistory(put engine.Put) {
	rows := make([]float64, 0, historyWidth*len(s.history))
	for _, p := range s.history {
		rows = append(rows, float64(p.Iterations), float64(p.Elapsed), p.LowerBound, p.UpperBound, p.Gap, p.PrimalResidual, p.DualResidual, p.Penalty, float64(p.CutRounds))
	}
	put(historyPiece, 0, rows)
}

func (s *Store) restoreHistory(_ int, rows []float64) error {
	if len(rows)%historyWidth != 0 {
		return damaged(s.path(manifestName), "its history ends inside a row")
	}
	for r := range slices.Chunk(rows, historyWidth) {
		s.spent = time.Duration(r[1])
		s.history = append(s.history, decomposition.Progress{
			Iterations: int(r[0]), Elapsed: s.spent, LowerBound: r[2], UpperBound: r[3],
			Gap: r[4], PrimalResidual: r[5], DualResidual: r[6], Penalty: r[7], CutRounds: int(r[8]),
		})
	}
	return nil
}
