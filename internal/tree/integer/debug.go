package integer

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/certificate"
)

// adoptDebug gives the search a debug solution of the stated problem, with the form's columns. It
// may be nil. Presolve may rule it out in favour of a plan that is as good, and then only the bounds are checked.
func (s *search) adoptDebug(known *debug.Solution) error {
	if s.stated = known; known == nil {
		return nil
	}
	stated := parallel.NewTable(s.Stated.Share, s.Stated.Layout.Variables)
	copy(stated.Data, known.X)
	own := s.view.Restrict(stated)
	audit, err := certificate.NewAuditor(s.view.Problem, s.view.Layout, s.Workers).Audit(own, nil)
	if err == nil && audit.Violation <= proof.Rounding && !known.Under(s.form.Problem.Model.Sense.Sign()*audit.Objective) {
		s.known = known.As(s.lift(own, audit).Data)
	}
	return err
}

// debugOf returns the debug solution in a program's columns, or nil.
func (s *search) debugOf(p *program) *debug.Solution {
	if s.known == nil {
		return nil
	}
	return s.known.As(pick(s.known.X, p.slots))
}

// adoptDebug gives the master the debug solution, with the values of its groups.
func (m *master) adoptDebug() error {
	if m.search.known == nil {
		return nil
	}
	x, err := m.solution(m.search.known.X)
	for g := range m.groups() {
		x[m.value(g)] += proof.Rounding * m.search.known.Terms / m.unit // Its continuous columns are rounded.
	}
	m.known = m.search.known.As(x)
	return err
}

// sought returns the master's debug solution if it lies in a box and is better than the incumbent, or else nil.
func (m *master) sought(within box) *debug.Solution {
	if !m.known.Under(m.record.Upper) || slices.ContainsFunc(m.links, func(j int) bool { return m.known.X[j] < within.lower[j] || m.known.X[j] > within.upper[j] }) {
		return nil
	}
	return m.known
}

// checkCut asserts that the debug solution survives a cut that is to hold within a box.
func (m *master) checkCut(row qp.Row, within box) {
	m.sought(within).CheckRow("a cut of the master", row.Index, row.Value, row.Lower, row.Upper)
}
