package mip

const (
	// directSize is the size up to which a problem is first searched as it stands.
	directSize = 50_000
	// That search may take directWork, and directPerEntry for each of the problem's
	// numbers: about what presolve and a few rounds of cuts would.
	directWork, directPerEntry = 500_000, 1000
	// Each miss in a row halves its budget, up to maxHalvings times.
	maxHalvings = 3
)

// searchDirectly tries plain branch-and-bound from the last basis, with no set-up. That
// settles most small subproblems. It reports whether the search is over.
func (s *Solver) searchDirectly() bool {
	r, m, d := &s.run, &s.memory, &s.direct
	if r.top.Size() > directSize || r.Callback != nil || r.Relaxed != nil {
		return false
	}
	budget := max(directWork+directPerEntry*r.top.Size(), m.fullWork) >> min(m.misses, maxHalvings)
	if d.lp.method == nil {
		// This is not the run's work, whose decisions must not depend on earlier runs.
		s.work += setUpPerEntry * r.top.Size()
	}
	d.begin(r, r.top, nil, nil, effort{main: true, work: budget})
	d.known = r.known
	d.lp.method.Load(&m.basis)
	r.prove(d.explore())
	if d.complete || r.halted() {
		m.misses = 0
		return true
	}
	m.misses++
	return false
}
