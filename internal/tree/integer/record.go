package integer

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
)

// record is the incumbent, which has passed the audit, and the best lower bound.
type record struct {
	engine.Bounds
	relative, absolute float64
	// stated is the incumbent as the problem has it, and plan as the form has. Both are
	// nil until there is one, and are replaced rather than changed. version counts them.
	stated, plan *parallel.Table
	version      int
	// by is what last moved a bound.
	by engine.Agent
}

const (
	// wholeness is how far from a whole number a value still counts as one.
	wholeness = 1e-6
	// proofShare of the gap that is allowed is aimed at. The rest is for the plan's last solve.
	proofShare = 0.97
	// Polishing is taken to cost polishWork for each number of the tree, and gets polishShare of all work.
	polishWork, polishShare = 300, 0.15
	// A plan within polishReach times the present gap above the incumbent is worth polishing.
	polishReach = 3
)

// allowed returns the distance between the bounds that ends the search.
func (r *record) allowed() float64 {
	size := r.Upper
	if math.IsInf(size, 0) {
		size = r.Lower
	}
	if math.IsInf(size, 0) {
		size = 0
	}
	return max(r.relative*math.Abs(size), r.absolute)
}

// below returns the cost that lies a share of the allowed distance under the incumbent's.
func (r *record) below(share float64) float64 { return r.Upper - share*r.allowed() }

// cutoff returns the bound from which a part of the search is of no interest.
func (r *record) cutoff() float64 { return r.below(proofShare) }

func (r *record) closed() bool {
	return !math.IsInf(r.Upper, 1) && r.Lower >= r.below((1+proofShare)/2)
}

// prove takes a step's lower bound.
func (s *search) prove(step string, lower float64) {
	s.stated.CheckBound(step, min(lower, s.record.Upper))
	if s.record.Raise(min(lower, s.record.Upper)) {
		s.record.by = s.agent
	}
}

// offer proposes a plan of the form that is said to have some cost. Every process must call it.
func (s *search) offer(ctx context.Context, plan *parallel.Table, cost float64) error {
	r := &s.record
	reach := 0.0
	polish := s.polishes && s.polished <= polishShare*s.work
	if polish {
		reach = polishReach * r.Width()
	}
	if math.IsInf(cost, 1) || cost >= r.Upper+reach {
		return nil
	}
	own := parallel.NewTable(s.view.Share, s.view.Layout.Variables)
	s.eachNode(func(stage, node int) { copy(own.At(stage, node), plan.At(stage, node)) })
	s.view.Round(own)
	stated, err := s.view.Decisions(own)
	if err != nil {
		return err
	}
	sound, err := s.submit(stated)
	if err != nil || sound && !polish || r.closed() {
		return err
	}
	work := polishWork * s.numbers
	s.work, s.polished = s.work+work, s.polished+work
	if stated, err = s.Polish(ctx, stated); err == nil && stated != nil {
		_, err = s.submit(stated)
	}
	return err
}

// submit audits a plan of the stated problem, and keeps it if it is the best. It reports whether the plan is sound.
func (s *search) submit(stated *parallel.Table) (bool, error) {
	audit, err := s.auditor.Audit(stated, nil)
	if s.work += 10 * s.numbers; err != nil || !(audit.Violation <= engine.ViolationLimit) {
		return false, err
	}
	if r := &s.record; r.Offer(s.form.Problem.Model.Sense.Sign() * audit.Objective) {
		r.stated, r.plan, r.version, r.by = stated, s.lift(s.view.Restrict(stated), audit), r.version+1, s.agent
	}
	return true, nil
}

func (s *search) eachNode(visit func(stage, node int)) {
	for stage, nodes := range s.form.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			visit(stage, n)
		}
	}
}

// lift returns an audited plan of the view with the form's columns. Those of the risk measure come last
// in each stage, as do its rows: the value at risk, what is left of it, and the excess over it.
func (s *search) lift(own *parallel.Table, audit certificate.Audit) *parallel.Table {
	f, plan := s.form, s.newPlan()
	s.eachNode(func(stage, node int) { copy(plan.At(stage, node), own.At(stage, node)) })
	if f.Problem.Risk.Weight == 0 {
		return plan
	}
	loader := f.NewLoader()
	var path []int
	s.eachNode(func(stage, node int) {
		d, x := loader.At(stage, node), plan.At(stage, node)
		added := &x[len(x)-1]
		if stage == 0 {
			*added = f.Problem.Model.Sense.Sign()*audit.ValueAtRisk - f.Constant
			for k, j := range f.Columns[0][:len(x)-1] {
				*added -= d.Cost[j] * x[k]
			}
			return
		}
		over := 0.0
		path = f.Tree.Path(node, path[:0])
		for _, e := range s.rows[f.Rows[stage][len(f.Rows[stage])-1]] {
			t := f.ColumnStage(int(e.column))
			over += d.A.Value[e.position] * plan.At(t, path[t])[s.position[e.column]]
		}
		if *added = -over; stage == f.Last() {
			*added = max(0, over)
		}
	})
	return plan
}
