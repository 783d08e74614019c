package lu

// Saved is a copy of a Factor, to which that can return. The zero value is ready for Save.
type Saved struct{ factor Factor }

// Save copies the factors to s, in s's storage.
func (f *Factor) Save(s *Saved) {
	if !f.transposed {
		f.transpose()
	}
	f.Work += s.factor.copyFrom(f)
}

// Restore returns to the factors that f last saved in s.
func (f *Factor) Restore(s *Saved) { f.Work += f.copyFrom(&s.factor) }

// copyFrom returns the work. Updates leave L as it is, so it is copied only from
// another factorisation.
func (f *Factor) copyFrom(g *Factor) int64 {
	work := 40 + 2*g.size + len(g.upper) + len(g.upperT) + len(g.updates.entries)
	if f.serial != g.serial {
		f.lower.copyFrom(&g.lower)
		f.lowerT.copyFrom(&g.lowerT)
		work += 2 * len(g.lower.entries)
	}
	f.updates.copyFrom(&g.updates)
	f.order, f.rank, f.room = append(f.order[:0], g.order...), append(f.rank[:0], g.rank...), append(f.room[:0], g.room...)
	f.inverse = append(f.inverse[:0], g.inverse...)
	f.columns, f.rows = append(f.columns[:0], g.columns...), append(f.rows[:0], g.rows...)
	f.upper, f.upperT = append(f.upper[:0], g.upper...), append(f.upperT[:0], g.upperT...)
	f.pending = Zeros(f.pending, len(g.pending))
	f.size, f.slacks, f.transposed, f.serial = g.size, g.slacks, g.transposed, g.serial
	f.cost, f.overhead, f.freshEntries = g.cost, g.overhead, g.freshEntries
	return int64(work)
}

func (t *etas) copyFrom(u *etas) {
	t.pivot, t.start = append(t.pivot[:0], u.pivot...), append(t.start[:0], u.start...)
	t.entries, t.turn = append(t.entries[:0], u.entries...), append(t.turn[:0], u.turn...)
}
