package benders

import (
	"slices"

	"github.com/phedge/phedge/internal/engine"
)

// A checkpoint names a cut by its node and its serial, so any number of processes can
// read it. A piece of evidence is stored at its first node, as the cut's serial, the
// number of nodes, their duals, and for each inner node a count of pairs of serial and weight.

func (m *Nested) saveProofs(put engine.Put) {
	var present []*proof
	var data []float64
	for _, st := range m.stages {
		var next []*proof
		seen := map[*proof]bool{}
		include := func(p *proof) {
			if !seen[p] {
				seen[p], next = true, append(next, p)
			}
		}
		for _, p := range present {
			for _, e := range p.parts {
				data = append(append(data[:0], float64(p.serial), float64(max(len(e.supports), len(e.duals)/max(1, st.duals())))), e.duals...)
				for _, supports := range e.supports {
					data = append(data, float64(len(supports)))
					for _, s := range supports {
						data = append(data, float64(s.serial), s.weight)
						include(s.proof)
					}
				}
				if m.workers.Rank() == 0 || st.number >= m.form.Share.Trunk {
					put("cuts/proofs", e.first, data)
				}
			}
		}
		for k := range st.nodes {
			for _, c := range st.nodes[k].cuts {
				include(c.proof)
			}
		}
		present = next
	}
}

// proofs finds the proofs of restored cuts, by node and serial.
type proofs map[[2]int]*proof

func (all proofs) of(node, serial int) *proof {
	key := [2]int{node, serial}
	if all[key] == nil {
		all[key] = &proof{serial: serial}
	}
	return all[key]
}

func (m *Nested) restoreProofs(c engine.Checkpoints, all proofs) error {
	tree := m.form.Tree
	return c.Read("cuts/proofs", func(first int, data []float64) error {
		if first < 1 || first >= tree.Nodes() || len(data) < 2 {
			return errCuts
		}
		st, serial, count := m.stages[tree.Stage(first)], int(data[0]), int(data[1])
		if count < 0 || count > tree.Nodes()-first || count*st.duals() > len(data)-2 {
			return errCuts
		}
		duals, rest := data[2:2+count*st.duals()], data[2+count*st.duals():]
		e := &evidence{first: max(first, st.span.First)}
		for k := range count {
			var supports []support
			if st.number < m.form.Last() {
				if len(rest) == 0 || !(rest[0] >= 0 && 2*rest[0] < float64(len(rest))) {
					return errCuts
				}
				pairs := rest[1:][:2*int(rest[0])]
				for pair := range slices.Chunk(pairs, 2) {
					supports = append(supports, support{all.of(first+k, int(pair[0])), pair[1]})
				}
				rest = rest[1+len(pairs):]
			}
			if st.span.Has(first + k) {
				e.duals, e.supports = append(e.duals, duals[k*st.duals():][:st.duals()]...), append(e.supports, supports)
			}
		}
		if len(e.supports) > 0 {
			p := all.of(tree.Parent(first), serial)
			if p.parts = append(p.parts, e); st.number == m.form.Last() {
				e.supports = nil
			}
		}
		return nil
	})
}
