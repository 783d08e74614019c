package app

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/decomposition"
)

// addConfidence puts the replications' limits into the summary. If they
// fail, a note says so: the solve's own result is never lost.
func (s *Solution) addConfidence(ctx context.Context, plan *decomposition.TreeResult, settings decomposition.Settings) {
	p := s.Problem
	e, err := decomposition.Replicate(ctx, p.Sample.Resampled, plan, p.Config.Confidence, settings)
	if err != nil {
		s.Summary.Notes = append(s.Summary.Notes, fmt.Sprintf("There is no confidence interval: %v.", err))
		return
	}
	if s.AddConfidence(e); e.Stopped && s.Outcome == Done {
		s.Outcome = Stopped
	}
}
