package augmented

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/block"
)

// multipliers are what proves a lower bound.
type multipliers struct {
	// prices is by row, and duals by the blocks' own rows.
	prices, duals []float64
	// points is a sheet of the Lagrangians' minima, where the costs are linearised.
	points []float64
}

// auditor keeps the lower bound to what the centre proves of the problem as stated.
// It has no part where some block is no model.
type auditor struct {
	// audited means that neither the centre nor the incumbent has changed since the last audit.
	audited bool
}

// plan returns the sheet that a result would hold.
func (e *bounder) plan() ([]float64, *totals) {
	if e.preferIterate || math.IsInf(e.Upper, 1) {
		return e.iterate, &e.totals
	}
	return e.incumbent, &e.incumbentTotals
}

// certify returns the lower bound that multipliers prove, at the plan's scales. It
// repairs the blocks' own multipliers first, if asked to.
func (e *bounder) certify(y multipliers, repair bool) (float64, error) {
	sheet, t := e.plan()
	prices, terms := make([]float64, e.length.slots), make([]float64, e.length.slots)
	e.spread(prices, y.prices)
	e.spread(terms, t.terms)
	// A run that was stopped is audited too.
	err := e.each(context.Background(), func(_ context.Context, m *member) error {
		b := m.Block.(block.Certifier)
		c := block.Certificate{Price: m.slots(prices), RowTerms: m.slots(terms), Duals: m.duals(y.duals), X: m.point(sheet).X, Tangent: m.point(y.points).X}
		if repair {
			b.Repair(c)
		}
		m.certified = b.Certify(c)
		return nil
	})
	if err != nil {
		return 0, err
	}
	var bound, size float64
	for k := range e.members {
		bound, size = bound+e.members[k].certified, size+math.Abs(e.members[k].certified)
	}
	sums := []float64{bound, size}
	err = e.workers.Sum(sums)
	bound, size = sums[0], sums[1]
	for i, price := range y.prices {
		bound, size = bound-price*e.Rows[i].RHS, size+math.Abs(price)*(math.Abs(e.Rows[i].RHS)+t.terms[i])
	}
	return e.Constant + bound - sumError*size, err
}

// prove returns how much of a claimed bound multipliers prove. It repairs them if they fall short.
func (e *bounder) prove(y multipliers, claimed float64) (float64, error) {
	bound, err := e.certify(y, false)
	if _, t := e.plan(); err == nil && claimed-bound > savedShare*e.allowed(t) {
		bound, err = e.certify(y, true)
	}
	return min(claimed, bound), err
}

// audit lowers the bound to what the centre proves, and drops a plan that owes its
// cost to missing the rows at the centre's prices.
func (e *bounder) audit() error {
	if e.opaque || e.audited || math.IsInf(e.Lower, -1) {
		return nil
	}
	if !math.IsInf(e.Upper, 1) {
		sheet, t := e.plan()
		own, err := e.ownMisses(sheet, e.centre.duals)
		if err != nil {
			return err
		}
		if !e.saves(t, own.saved, auditedShare) {
			e.Upper, e.preferIterate = math.Inf(1), false
		}
	}
	bound, err := e.prove(e.centre, e.Lower)
	if err != nil {
		return err
	}
	e.Lower, e.audited = bound, true
	return nil
}

// auditIfClosed makes sure that no gap counts as closed before its audit.
func (e *bounder) auditIfClosed() error {
	if !e.closed() {
		return nil
	}
	return e.audit()
}

// raise makes multipliers the centre, if the bound that they prove is the best so far.
func (e *bounder) raise(y multipliers, bound float64) (bool, error) {
	if !e.opaque && bound > e.Lower {
		var err error
		if bound, err = e.prove(y, bound); err != nil {
			return false, err
		}
	}
	if !e.Raise(bound) {
		return false, nil
	}
	e.recentre(y)
	return true, e.auditIfClosed()
}

func (e *bounder) recentre(y multipliers) {
	copy(e.centre.prices, y.prices)
	copy(e.centre.duals, y.duals)
	copy(e.centre.points, y.points)
	e.audited = false
}

// adoptIterate makes the iterate's multipliers the result's. They are more exact than
// the centre's once it has converged, but models must prove as much with them.
func (e *bounder) adoptIterate(ctx context.Context) error {
	if e.preferCommon, e.audited = e.opaque, false; e.opaque {
		return nil
	}
	e.admissible(e.proposal, e.common)
	found, err := e.dual(ctx, e.proposal, false)
	if err != nil {
		return err
	}
	if bound := e.Constant + found.bound; !found.raised && !math.IsInf(bound, -1) && bound >= e.Lower-rounding*e.turnover(&e.totals, e.proposal) {
		e.recentre(multipliers{e.proposal, e.duals, e.priced})
	}
	return e.audit()
}
