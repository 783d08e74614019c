package domain

import (
	"cmp"
	"slices"
)

const (
	// A nogood may have shortNogood changes, and one more for every columnsPerChange columns, up to longNogood.
	shortNogood, columnsPerChange, longNogood = 20, 10, 200
	// A program may have fewNogoods, and one more for every entriesPerNogood of its numbers, up to
	// mostNogoods. Then the half that has been of use least lately goes.
	fewNogoods, entriesPerNogood, mostNogoods = 100, 4, 3000
	// The latest mostFresh are looked at in each propagation until their watches are in order.
	mostFresh = 16
	// Each conflict counts for recency times as much as the one before.
	recency = 1.03
)

// nogood lists changes to integer columns that no solution of interest has all of. It watches
// the first two, and is looked at only when one of those comes to hold.
type nogood struct {
	changes []Change
	// used is the number of the last conflict at which it was.
	used int
}

type nogoods struct {
	// Activity tells, by column, how much it has had to do with recent conflicts. See [Domain.Heat].
	Activity []float64
	bump     float64
	// Deductions counts the bounds and failures that nogoods have given.
	Deductions int64

	all, fresh []*nogood
	watches    [][]*nogood // by bound
	// watched is how much of the trail the watches have seen.
	watched   int
	conflicts int
}

// Heat returns the share, up to 1, of recent conflicts that had to do with column j.
func (d *Domain) Heat(j int32) float64 {
	if !d.learning {
		return 0
	}
	return min(1, d.Activity[j]/d.bump*(recency-1))
}

// Conflicts counts those that were analysed.
func (d *Domain) Conflicts() int { return d.conflicts }

func (d *Domain) decay() {
	const largest = 1e100
	if d.conflicts, d.bump = d.conflicts+1, d.bump*recency; d.bump > largest {
		for j := range d.Activity {
			d.Activity[j] /= largest
		}
		d.bump /= largest
	}
}

// impliedBy tells whether the change says no more than a value of its bound.
func (c Change) impliedBy(bound float64) bool {
	if c.Upper {
		return bound <= c.Value
	}
	return bound >= c.Value
}

func (d *Domain) holds(c Change) bool {
	if c.Upper {
		return d.Upper[c.Column] <= c.Value
	}
	return d.Lower[c.Column] >= c.Value
}

func (d *Domain) excluded(c Change) bool {
	if c.Upper {
		return d.Lower[c.Column] > c.Value
	}
	return d.Upper[c.Column] < c.Value
}

// keep makes a nogood of the changes at some places, the latest first, and returns the
// mark at which all but the first hold.
func (d *Domain) keep(places []int32) int {
	if len(places) > min(longNogood, shortNogood+len(d.Lower)/columnsPerChange) {
		return -1
	}
	g, back := &nogood{used: d.conflicts}, d.root
	for _, place := range places {
		c := d.change(place)
		if !d.p.Integer[c.Column] {
			return -1
		}
		if slices.ContainsFunc(g.changes, func(later Change) bool { return later.bound() == c.bound() }) {
			continue
		}
		if g.changes = append(g.changes, c); len(g.changes) == 2 {
			for back = int(place) + 1; back < int(places[0]) && !d.causes[back].given(); {
				back++
			}
		}
	}
	d.Work += int64(100 + len(places)*(10+len(places)/2))
	if int64(len(d.all)) >= min(mostNogoods, fewNogoods+d.p.Size()/entriesPerNogood) {
		d.thin()
	}
	d.all, d.fresh = append(d.all, g), append(d.fresh[max(0, len(d.fresh)+1-mostFresh):], g)
	d.watch(g)
	return back
}

func (d *Domain) watch(g *nogood) {
	for _, c := range g.changes[:min(2, len(g.changes))] {
		d.watches[c.bound()] = append(d.watches[c.bound()], g)
	}
}

// thin keeps the nogoods that are short or were lately of use.
func (d *Domain) thin() {
	const conflictsPerChange = 20
	worth := func(g *nogood) int { return g.used - conflictsPerChange*len(g.changes) }
	slices.SortStableFunc(d.all, func(a, b *nogood) int { return cmp.Compare(worth(b), worth(a)) })
	d.all = slices.Delete(d.all, len(d.all)/2, len(d.all))
	clear(d.watches)
	for _, g := range d.all {
		d.watch(g)
	}
	d.Work += int64(400*len(d.all) + len(d.watches))
}

// deny rules out the first change of a nogood whose others hold.
func (d *Domain) deny(g *nogood) bool {
	if len(g.changes) > 0 && d.excluded(g.changes[0]) {
		return true
	}
	g.used, d.Deductions = d.conflicts, d.Deductions+1
	if len(g.changes) == 0 || d.holds(g.changes[0]) {
		d.failure = reason{nogood: g}
		return false
	}
	d.because = reason{nogood: g}
	return d.Tighten(g.changes[0].Opposite())
}

// propagateFresh looks at the nogoods that were made while all their changes held.
func (d *Domain) propagateFresh() (feasible bool) {
	feasible = true
	d.fresh = slices.DeleteFunc(d.fresh, func(g *nogood) bool {
		open, first := 0, 0
		for k, c := range g.changes {
			if !d.holds(c) {
				if open++; open == 2 {
					return true
				}
				first = k
			}
		}
		if d.Work += int64(3 * len(g.changes)); first < 2 {
			if first == 1 {
				g.changes[0], g.changes[1] = g.changes[1], g.changes[0]
			}
			feasible = feasible && d.deny(g)
		}
		return false
	})
	return feasible
}

// propagateNogoods visits those that watch the changes not yet seen.
func (d *Domain) propagateNogoods() bool {
	for ; d.watched < len(d.trail); d.watched++ {
		bound := d.trail[d.watched].bound()
		list, kept := d.watches[bound], 0
		for at, g := range list {
			stays, feasible := d.visit(g, bound)
			if stays {
				list[kept], kept = g, kept+1
			}
			if !feasible {
				d.watches[bound] = append(list[:kept], list[at+1:]...)
				return false
			}
		}
		d.watches[bound] = list[:kept]
		d.Work += int64(2 + 20*len(list))
	}
	return true
}

// visit moves a nogood's watch away from a bound if it can, and else propagates.
func (d *Domain) visit(g *nogood, bound int32) (stays, feasible bool) {
	c := g.changes
	if len(c) == 1 {
		return true, !d.holds(c[0]) || d.deny(g)
	}
	if c[0].bound() == bound {
		c[0], c[1] = c[1], c[0]
	}
	if !d.holds(c[1]) || d.excluded(c[0]) {
		return true, true
	}
	for k := 2; k < len(c); k++ {
		if d.Work += 2; !d.holds(c[k]) {
			c[1], c[k] = c[k], c[1]
			d.watches[c[1].bound()] = append(d.watches[c[1].bound()], g)
			return false, true
		}
	}
	return true, d.deny(g)
}
