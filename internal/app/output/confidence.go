package output

import (
	"fmt"
	"math"
	"strconv"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
)

// AddConfidence adds the limits that replications gave, and says them in a sentence.
func (r *Results) AddConfidence(e *decomposition.Estimate) {
	c := &results.Confidence{
		Level: e.Level, Replications: e.Replications, Lower: known(e.Lower), Upper: known(e.Upper), Gap: known(e.Gap), FailureProbability: known(e.FailureProbability),
	}
	const limitDigits, gapDigits = 6, 3
	var claim string
	switch lower, upper := outward(e.Lower, limitDigits, math.Floor), outward(e.Upper, limitDigits, math.Ceil); {
	case c.Gap != nil:
		claim = fmt.Sprintf("lies between %s and %s, and the plan is within %s of it", lower, upper, outward(e.Gap, gapDigits, math.Ceil))
	case c.Lower != nil:
		claim = "is at least " + lower
	case c.Upper != nil:
		claim = "is at most " + upper
	}
	s := r.Summary
	if s.Confidence = c; claim != "" {
		s.Notes = append(s.Notes, fmt.Sprintf("With %.6g%% confidence, from %d fresh samples, the true optimum %s.", 100*e.Level, e.Replications, claim))
	}
	s.Notes = append(s.Notes, e.Notes...)
}

// outward writes a limit to so many digits, rounded so that it claims no more.
func outward(v float64, digits int, round func(float64) float64) string {
	// shown is enough digits for any figure in a planner's units, and too few for the product's rounding.
	const shown = 13
	if v != 0 {
		unit := math.Pow(10, math.Floor(math.Log10(math.Abs(v)))+1-float64(digits))
		v = round(v/unit) * unit
	}
	return strconv.FormatFloat(unsigned(v), 'g', shown, 64)
}
