package verify

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// near reports whether a claim is a recomputed figure, but for the rounding of terms of that size.
func near(claimed, own, size float64) bool {
	return finite(own) && math.Abs(claimed-own) <= sameFigure*math.Abs(own)+longSum*size
}

// checkKind reports whether the results are for this kind and size of problem at all.
func (c *checker) checkKind() bool {
	s := c.summary
	if maximize := c.Model.Sense == model.Maximize; s.Maximize != maximize {
		c.fail(claimMaximize, "the summary says %t, but the model is to %s", s.Maximize, c.Model.Sense)
	}
	scenarios, blocks := new(c.Tree.Scenarios()), (*int)(nil)
	if c.Blocks != nil {
		scenarios, blocks = nil, new(len(c.Blocks.Variables))
	}
	c.checkCount(claimScenarios, s.Scenarios, scenarios)
	c.checkCount(claimBlocks, s.Blocks, blocks)
	if len(c.report.Failures) > 0 {
		c.noteMisfit()
		return false
	}
	if s.Sampled != c.Sampled {
		c.fail(claimSampled, "the summary says %t, but the config gives %t", s.Sampled, c.Sampled)
	}
	return true
}

func (c *checker) checkCount(claim Claim, claimed, own *int) {
	text := func(n *int) string {
		if n == nil {
			return "none"
		}
		return strconv.Itoa(*n)
	}
	if text(claimed) != text(own) {
		c.fail(claim, "the summary has %s, but the problem has %s", text(claimed), text(own))
	}
}

func (c *checker) noteMisfit() {
	c.note("These results do not fit this problem, so the check ends here. Is it the run's config, with the same --set?")
}

// checkPlan tests what the summary says of the decisions.
func (c *checker) checkPlan(p *plan) {
	s, violation := c.summary, p.violation.amount
	c.report.Objective, c.report.MaxViolation = known(c.inSense(p.objective)), known(violation)
	c.checkFigure(claimObjective, s.Objective, true, p.objective, p.size)
	c.checkFigure(claimMean, s.Mean, c.Blocks == nil, p.mean, p.size)
	c.checkFigure(claimCVaR, s.CVaR, c.Risk != scenario.Risk{}, p.cvar, max(p.size, p.tailSize))
	c.checkFirstStage(p)

	says := func(v float64) bool {
		return s.MaxViolation != nil && math.Abs(*s.MaxViolation-v) <= sameFigure+sameRatio*v
	}
	if !says(violation) && (s.Proof != nil || !says(p.olderViolation)) {
		c.fail(claimViolation, "the summary says %s, but it is %.3g%s", stated(s.MaxViolation), violation, c.explain(p.violation))
	}
	if w := p.fraction; w.amount > 0 {
		c.fail(outdir.Decisions, "%s is integer, but has the value %v", c.describe(w.site), w.value)
	}
	side := c.planSide()
	switch {
	case violation <= violationLimit:
	case c.claimsFeasible():
		c.fail(outdir.Decisions, "the plan is not feasible: its violation of %.3g is over the limit of %g%s", violation, violationLimit, c.explain(p.violation))
	default:
		c.note("The plan is not feasible, and the run does not say that it is%s.", c.explain(p.violation))
	}
	if side.value != nil && !(c.inSense(*side.value) >= p.objective || near(c.inSense(*side.value), p.objective, p.size)) {
		c.fail(side.claim, "the summary says %s, but the plan only reaches %.12g", stated(side.value), c.inSense(p.objective))
	}
}

func (c *checker) claimsFeasible() bool {
	return c.planSide().value != nil || c.summary.Certified || c.summary.Status == splitting.Optimal
}

// checkFigure tests a figure that the summary has only if it applies.
func (c *checker) checkFigure(claim Claim, claimed *float64, applies bool, own, size float64) {
	switch own = c.inSense(own); {
	case !applies && claimed != nil:
		c.fail(claim, "the summary says %s, but this config gives no such figure", stated(claimed))
	case applies && (claimed == nil || !near(*claimed, own, size)):
		c.fail(claim, "the summary says %s, but the decisions come to %.12g", stated(claimed), own)
	}
}

func (c *checker) checkFirstStage(p *plan) {
	left := maps.Clone(c.summary.FirstStage)
	for k := 0; k < len(c.layout.Variables[0]) && c.Blocks == nil; k++ {
		name, own := c.Model.Variables[c.layout.Variables[0][k]].Name, p.x.at(0, 0)[k]
		// JSON replaces each byte that is not UTF-8, after which names need not be distinct.
		key := string([]rune(name))
		if claimed, ok := c.summary.FirstStage[key]; !ok {
			c.fail(claimFirstStage, "%s is missing", fault.Quote(name))
		} else if utf8.ValidString(name) && !near(claimed, own, 0) {
			c.fail(claimFirstStage, "%s is %.12g in the summary, but %.12g in the table", fault.Quote(name), claimed, own)
		}
		delete(left, key)
	}
	for _, name := range slices.Sorted(maps.Keys(left)) {
		c.fail(claimFirstStage, "%s is no variable of a first stage", fault.Quote(name))
	}
}

// explain ends a sentence with a violation's place and numbers, if there is one.
func (c *checker) explain(w worst) string {
	if w.amount == 0 {
		return ""
	}
	return fmt.Sprintf(": %s is %.12g, and its limit %.12g", c.describe(w.site), w.value, w.limit)
}

// side is one of the summary's bounds.
type side struct {
	claim Claim
	value *float64
}

// planSide is the bound that the plan must prove, and dualSide the one for the prices.
func (c *checker) planSide() side { return c.side(c.sign > 0) }
func (c *checker) dualSide() side { return c.side(c.sign < 0) }

func (c *checker) side(upper bool) side {
	if upper {
		return side{claimUpper, c.summary.UpperBound}
	}
	return side{claimLower, c.summary.LowerBound}
}

// allowed is the widest distance between certified bounds around that objective.
func (c *checker) allowed(objective float64) float64 {
	return max(c.tolerances.Relative*math.Abs(objective), c.tolerances.Absolute) * (1 + sameRatio)
}

// checkVerdict tests that the summary's gap and verdict follow from its bounds.
func (c *checker) checkVerdict(p *plan) {
	s := c.summary
	if s.Certified && (s.Status == splitting.Infeasible || s.Status == splitting.Unbounded) {
		c.fail(claimStatus, "a run that is %s cannot be certified", s.Status)
	}
	if s.LowerBound == nil || s.UpperBound == nil {
		if s.Gap != nil {
			c.fail(claimGap, "the summary says %s, but lacks a bound", stated(s.Gap))
		}
		if s.Certified {
			c.fail(claimCertified, "the summary lacks a bound")
		}
		return
	}
	width, objective, gap := *s.UpperBound-*s.LowerBound, *c.planSide().value, 0.0
	if width > 0 {
		gap = width / max(math.Abs(objective), width/widestGap)
	} else if !near(*s.LowerBound, *s.UpperBound, p.size) {
		c.fail(c.dualSide().claim, "the lower bound %s lies above the upper bound %s", stated(s.LowerBound), stated(s.UpperBound))
	}
	if s.Gap == nil || !(math.Abs(*s.Gap-gap) <= shortSum+sameRatio*gap) {
		c.fail(claimGap, "the summary says %s, but its bounds give %.6g", stated(s.Gap), gap)
	}
	switch {
	case s.Certified && width > c.allowed(objective):
		c.fail(claimCertified, "the gap of %.3g is over the tolerance of %g", gap, c.tolerances.Relative)
	case s.Status == splitting.Optimal && s.Proof != nil && width > c.allowed(objective):
		c.fail(claimStatus, "the summary says optimal, but the gap of %.3g is over the tolerance of %g", gap, c.tolerances.Relative)
	case s.Status != splitting.Optimal && s.Reduction != nil && s.Reduction.FullObjective == nil && c.Tree.Stages() == 2:
		// A closed gap earns no certificate until the plan has passed the scenarios left out.
	case c.inherited():
		// Nor does a bound that is yet to be proved again.
	case !s.Certified && s.Status != splitting.NumericalError && s.Tolerance != nil && gap*(1+sameRatio) < *s.Tolerance:
		c.fail(claimCertified, "the summary says false, but the gap of %.3g is within its tolerance of %g", gap, *s.Tolerance)
	}
}

// checkBound tests the claims that rest on the prices.
func (c *checker) checkBound(p *plan, b bound) {
	s, side := c.summary, c.dualSide()
	c.report.Bound, c.report.DualViolation = known(c.inSense(b.value)), known(b.dualViolation)
	rounding := sameFigure*math.Abs(p.objective) + longSum*p.size
	matters := max(c.allowed(p.objective), negligible*math.Abs(p.objective), rounding)
	// Huge prices that cancel must not buy themselves any margin.
	rounding += min(b.doubt, matters)

	if c.claimsFeasible() && p.violation.amount <= violationLimit && b.worth > matters {
		c.fail(outdir.Decisions, "at these prices the plan gains %.3g by its violations, which is more than the tolerance%s", b.worth, c.explain(b.dearest))
	}
	switch {
	case c.Model.Integers() > 0:
		if c.report.Bound = nil; !(finite(b.value) && p.objective-b.value <= matters+rounding) {
			c.unproven(outdir.Prices, "with the integer variables fixed, these prices prove %s", c.shortfall(b))
		}
	case side.value != nil && !(finite(b.value) && c.inSense(*side.value) <= b.value+rounding):
		c.unproven(side.claim, "the summary says %s, but these prices prove %s", stated(side.value), c.shortfall(b))
	case s.Status == splitting.Optimal && !s.Certified && !(finite(b.value) && p.objective-b.value <= c.allowed(p.objective)+rounding):
		c.unproven(claimStatus, "the summary says optimal, but these prices prove %s", c.shortfall(b))
	}
	if s.Certified && b.misprice.amount > matters {
		c.unproven(outdir.Prices, "%s has the price %.12g, whose sign that row rules out", c.describe(b.misprice.site), b.misprice.value)
	}
}

// shortfall says what the prices prove, and where they lose most.
func (c *checker) shortfall(b bound) string {
	text, w := fmt.Sprintf("only %.12g", c.inSense(b.value)), b.loss
	switch {
	case math.IsInf(w.amount, 1) && !w.row:
		return fmt.Sprintf("nothing: at these prices %s would gain without limit", c.describe(w.site))
	case !finite(b.value):
		return "only a bound that overflows"
	case w.amount == 0:
		return text
	case w.row:
		return fmt.Sprintf("%s; they lose most, %.3g, on %s, which has a price but is %.12g and not %.12g", text, w.amount, c.describe(w.site), w.value, w.limit)
	}
	return fmt.Sprintf("%s; they lose most, %.3g, on %s, which at these prices would move from %.12g towards %.12g", text, w.amount, c.describe(w.site), w.value, w.limit)
}
