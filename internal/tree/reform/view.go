// Package reform restates a scenario problem in ways that are easier to solve, and
// takes plans and multipliers back to the problem as stated.
package reform

import (
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/scenario"
)

// View is a problem that stands for the stated one. A plan of it gives one of the
// same cost, and its multipliers give a bound at least as high.
type View struct {
	Problem *scenario.Problem
	Layout  scenario.Layout
	Share   parallel.Share
	among   parallel.Communicator
	// from is the view that this one restates, or nil, and back the way there.
	from *View
	back mapping
}

// mapping takes a view's plans and multipliers to the view before it. All processes
// must make the same calls.
type mapping interface {
	decisions(x *parallel.Table) (*parallel.Table, error)
	multipliers(y *certificate.Multipliers) (*certificate.Multipliers, error)
}

// Stated returns the view that is a valid problem itself.
func Stated(p *scenario.Problem, layout scenario.Layout, among parallel.Communicator) *View {
	return &View{Problem: p, Layout: layout, Share: parallel.ShareOf(p.Tree, among.Rank(), among.Size()), among: among}
}

func (v *View) then(p *scenario.Problem, back mapping) *View {
	next := Stated(p, p.Layout(), v.among)
	next.from, next.back = v, back
	return next
}

// NewMultipliers returns zeros for the view's own problem.
func (v *View) NewMultipliers() *certificate.Multipliers {
	return certificate.NewMultipliers(v.Problem, v.Layout, v.Share)
}

// Decisions returns the stated problem's plan for one of the view's, or nil for nil.
func (v *View) Decisions(x *parallel.Table) (_ *parallel.Table, err error) {
	for ; v.from != nil && x != nil && err == nil; v = v.from {
		x, err = v.back.decisions(x)
	}
	return x, err
}

// Multipliers does the same for multipliers.
func (v *View) Multipliers(y *certificate.Multipliers) (_ *certificate.Multipliers, err error) {
	for ; v.from != nil && y != nil && err == nil; v = v.from {
		y, err = v.back.multipliers(y)
	}
	return y, err
}
