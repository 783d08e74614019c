package verify

import (
	"fmt"
	"slices"
	"strconv"
)

// Report is what a verification found. Its figures are recomputed, in the model's
// sense, and nil where the tables do not give them.
type Report struct {
	Verified     bool     `json:"verified"`
	Objective    *float64 `json:"objective"`
	MaxViolation *float64 `json:"max_violation"`
	// Bound is what the prices prove: a lower bound on a minimum, an upper one on a maximum.
	// It is nil with integer variables.
	Bound *float64 `json:"bound"`
	// DualViolation is the largest price or reduced cost of a sign that no limit
	// backs, relative to 1 + the size of its terms.
	DualViolation *float64  `json:"dual_violation"`
	Failures      []Failure `json:"failures"`
	Notes         []string  `json:"notes,omitempty"`
}

// Claim names a field of the summary, or a table.
type Claim string

// The claims other than the tables, which go by their files' names.
const (
	claimStatus     Claim = "status"
	claimMaximize   Claim = "maximize"
	claimScenarios  Claim = "scenarios"
	claimBlocks     Claim = "blocks"
	claimSampled    Claim = "sampled"
	claimReduction  Claim = "reduction"
	claimObjective  Claim = "objective"
	claimLower      Claim = "lower_bound"
	claimUpper      Claim = "upper_bound"
	claimGap        Claim = "gap"
	claimCertified  Claim = "certified"
	claimProof      Claim = "proof"
	claimViolation  Claim = "max_violation"
	claimMean       Claim = "mean"
	claimCVaR       Claim = "cvar"
	claimFirstStage Claim = "first_stage"
)

// Failure is a claim that does not hold.
type Failure struct {
	Claim Claim `json:"claim"`
	// Message describes the first place where it fails, and More counts the others.
	Message string `json:"message"`
	More    int    `json:"more"`

	// format tells one kind of failure from another.
	format string
	// unproven marks a claim that may be true, but that the prices do not prove.
	unproven bool
}

// OnlyUnproven reports whether the plan's claims hold, and all that fails is the proof of the bound.
func (r *Report) OnlyUnproven() bool {
	return !r.Verified && !slices.ContainsFunc(r.Failures, func(f Failure) bool { return !f.unproven })
}

// fail records a failure, or counts it if one of its kind came before.
func (c *checker) fail(claim Claim, format string, args ...any) {
	for k := range c.report.Failures {
		if f := &c.report.Failures[k]; f.Claim == claim && f.format == format {
			f.More++
			return
		}
	}
	c.report.Failures = append(c.report.Failures, Failure{Claim: claim, Message: fmt.Sprintf(format, args...), format: format})
}

// unproven is fail for a claim that only lacks its proof.
func (c *checker) unproven(claim Claim, format string, args ...any) {
	c.report.Failures = append(c.report.Failures, Failure{Claim: claim, Message: fmt.Sprintf(format, args...), unproven: true})
}

func (c *checker) note(format string, args ...any) {
	c.report.Notes = append(c.report.Notes, fmt.Sprintf(format, args...))
}

// known returns nil in place of NaN and the infinities, which JSON lacks.
func known(v float64) *float64 {
	if !finite(v) {
		return nil
	}
	return &v
}

// stated writes a figure of the summary.
func stated(v *float64) string {
	if v == nil {
		return "null"
	}
	return strconv.FormatFloat(*v, 'g', 12, 64)
}
