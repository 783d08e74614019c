package tree

import (
	"cmp"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/reform"
)

// record is the best plan and multipliers that have passed the audit, in the terms
// of the problem as stated. It outlasts every change of method.
type record struct {
	engine.Bounds
	tolerances engine.Tolerances
	// costs is the size of a typical cost term.
	costs   float64
	auditor *certificate.Auditor
	among   parallel.Communicator
	sign    float64
	// plan costs Upper. While that is infinite, it is the last one refused.
	plan  *parallel.Table
	audit certificate.Audit
	// proof proves Lower. Until there is one, prices stands in for it in the results.
	proof, prices *certificate.Multipliers
	// inherited is the lower bound of a checkpoint that has no proof of it, and restored
	// means that the checkpoint had a record.
	inherited inheritance
	restored  bool
	// secondTries counts the plans that were good enough, and were dropped for the sake of a cleaner one.
	secondTries int
}

// savedShare is the part of the tolerance that a plan's violations may be worth, or noiseShare if
// they are rounding. Multipliers may fall short of their claim by repairShare before they are repaired.
const savedShare, noiseShare, repairShare = 1e-3, 0.5, 0.01

// A plan that would end the solve is dropped so many times for straining a large row, or for misses
// that would cost mendingShare of the tolerance to mend. Each time the solvers get stricter.
const (
	strainTries, mendingTries = 2, 5
	mendingShare              = 0.1
)

func newRecord(stated *reform.View, workers *parallel.Workers, t engine.Tolerances) *record {
	return &record{
		Bounds: engine.NoBounds(), tolerances: t, costs: 1, inherited: nothingInherited(),
		among: workers, auditor: certificate.NewAuditor(stated.Problem, stated.Layout, workers), sign: stated.Problem.Model.Sense.Sign(),
	}
}

// allowed returns the distance between the bounds that certifies a plan of that cost.
func (r *record) allowed(cost float64) float64 {
	if math.IsInf(cost, 0) {
		cost = 0
	}
	return max(r.tolerances.Relative*math.Abs(cost), r.tolerances.AbsoluteFor(r.costs))
}

func (r *record) certified() bool {
	return r.Closed(r.tolerances.Relative, r.tolerances.AbsoluteFor(r.costs))
}

// done also holds where rounding alone keeps the bounds apart, so that more work is of no use.
func (r *record) done() bool { return r.certified() || r.Width() <= r.audit.Noise/leastNoise }

// The audit's noise is a generous estimate. Bounds can come leastNoise times closer.
const leastNoise = 100

// dusts are the shares of the largest multiplier under which others are taken for zero, in turn, if that proves more.
var dusts = [...]float64{1e-15, 1e-12, 1e-9}

// repair returns multipliers that prove more of a claimed bound than the audited ones, or else those, with their audit.
func (r *record) repair(x *parallel.Table, y *certificate.Multipliers, audit certificate.Audit, claimed float64) (*certificate.Multipliers, certificate.Audit, error) {
	for _, dust := range dusts {
		if !(claimed > r.Lower && claimed-audit.Bound > max(repairShare*r.allowed(claimed), (r.sign*audit.Objective-claimed)/2)) {
			break
		}
		swept, err := y.Swept(dust, r.among)
		if err != nil {
			return y, audit, err
		}
		other, err := r.auditor.Audit(x, swept)
		if err != nil {
			return y, audit, err
		}
		if other.Bound > audit.Bound {
			y, audit = swept, other
		}
	}
	return y, audit, nil
}

// submit audits a view's plan, and its multipliers with the bound that they are claimed
// to prove. Either may be nil. It reports whether the plan is sound.
func (r *record) submit(view *reform.View, x *parallel.Table, y *certificate.Multipliers, claimed float64) (sound bool, err error) {
	if x, err = view.Decisions(x); err != nil {
		return false, err
	}
	if y, err = view.Multipliers(y); err != nil {
		return false, err
	}
	audit, err := r.auditor.Audit(cmp.Or(x, r.plan), cmp.Or(y, r.proof))
	if err == nil && y != nil {
		y, audit, err = r.repair(cmp.Or(x, r.plan), y, audit, claimed)
	}
	if err != nil {
		return false, err
	}
	if y != nil && r.Raise(min(claimed, audit.Bound)) {
		r.proof = y
	}
	// A plan below a proven bound owes that to its violations too.
	slack := func(cost, noise float64) float64 {
		return max(savedShare*r.allowed(cost), min(noise, noiseShare*r.allowed(cost)))
	}
	if r.Lower-r.Upper > slack(r.Upper, r.audit.Noise) {
		r.Upper = math.Inf(1)
	}
	cost := r.sign * audit.Objective
	sound = audit.Violation <= engine.ViolationLimit && max(audit.Saved, r.Lower-cost) <= slack(cost, audit.Noise)
	if x != nil && (sound && r.Offer(cost) || math.IsInf(r.Upper, 1)) {
		r.plan, r.audit = x, audit
	}
	if r.certified() && r.secondTries < r.triesFor(r.audit) {
		r.Upper, r.secondTries, sound = math.Inf(1), r.secondTries+1, false
	}
	return sound, nil
}

// triesFor returns how often a plan with that audit is worth a try at a cleaner one.
func (r *record) triesFor(audit certificate.Audit) int {
	switch {
	case audit.Mending > max(mendingShare*r.allowed(audit.Objective), audit.Noise/leastNoise):
		return mendingTries
	case audit.Strain > engine.ViolationLimit:
		return strainTries
	}
	return 0
}

// offer submits a plan of the stated problem after the solve, unless the record has a cleaner one.
func (r *record) offer(stated *reform.View, x *parallel.Table) error {
	audit, err := r.auditor.Audit(x, nil)
	if err != nil || !math.IsInf(r.Upper, 1) && r.triesFor(audit) > r.triesFor(r.audit) {
		return err
	}
	r.secondTries = mendingTries
	_, err = r.submit(stated, x, nil, 0)
	return err
}

// refusal says why the bounds do not meet, although a solver has found that they do.
func (r *record) refusal() string {
	if math.IsInf(r.Upper, 1) {
		return "rounding errors leave the plan outside a row or bound" + scalingHint
	}
	return "rounding errors keep the bounds further apart than the tolerance; choose a wider one"
}
