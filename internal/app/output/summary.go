// Package output turns a solve into its result files. Under a cluster each
// process writes what it holds, and rank 0 streams the parts together.
package output

import (
	"encoding/json"
	"io"
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// summarise fills in what trees and blocks share. Seconds is the solve's own time.
func summarise(method string, m *model.Model, r decomposition.Summary) *results.Summary {
	s := &results.Summary{
		Format: results.Format, Status: r.Status, Reason: r.Reason, Method: method, Maximize: m.Sense == model.Maximize,
		Iterations: r.Iterations, Seconds: r.Elapsed.Seconds(), Objective: known(r.Objective),
		LowerBound: known(r.LowerBound), UpperBound: known(r.UpperBound), Gap: known(r.Gap),
		Certified: r.Certified, MaxViolation: known(r.MaxViolation), Warnings: []results.Warning{},
	}
	if m.Integers() > 0 {
		s.Nodes, s.IntegersFixed = &r.Nodes, r.IntegersFixed
		switch {
		case r.IntegersFixed:
			s.Notes = append(s.Notes, "The prices are those of the continuous problem with the integer variables fixed at the plan's values.")
		case s.Objective != nil:
			s.Notes = append(s.Notes, "There are no prices: the continuous problem with the integer variables fixed was not solved to its end.")
		}
	}
	if r.Proof != decomposition.NoProof {
		s.Proof = &r.Proof
	}
	if r.InheritedBound {
		s.Warnings = append(s.Warnings, results.Warning{
			Code:    string(warning.InheritedBound),
			Message: "the bound comes from a checkpoint of an earlier version or another solver, and may be false; resume until this run has proved as much",
		})
	}
	if r.FinishedBy != decomposition.NoTechnique {
		s.FinishedBy = &r.FinishedBy
	}
	if s.Status == splitting.Diverged {
		s.Status = splitting.NumericalError
		if s.Reason == "" {
			s.Reason = "the iterates grow without bound"
		}
	}
	return s
}

// WriteJSON writes a summary as in summary.json, or any other result in its style.
func WriteJSON(w io.Writer, result any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

// known returns nil in place of NaN and the infinities.
func known(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return new(unsigned(v))
}

// unsigned turns −0 into 0.
func unsigned(v float64) float64 { return v + 0 }
