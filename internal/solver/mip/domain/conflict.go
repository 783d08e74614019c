package domain

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// Conflict analysis (Achterberg): bounds that cannot hold together are traced back through
// the propagations that led to them, up to the first unique implication point. What is
// left is kept as a nogood, which spares other nodes the same failure.

// reason is what implied a change: a nogood, one side of a row, or with neither the caller.
type reason struct {
	nogood *nogood
	row    int32
	sign   int8
}

func (r reason) given() bool { return r.nogood == nil && r.sign == 0 }

// cause is what is known of a change on the trail.
type cause struct {
	reason
	value float64
	// previous is the place of the last change to the same bound, or −1, and level that of
	// the last change that was given.
	previous, level int32
	marked          bool
}

// history is what a domain that learns keeps beside its trail.
type history struct {
	learning bool
	causes   []cause
	// latest has the place of each bound's last change, or −1.
	latest []int32
	// Changes before root hold in the whole search.
	root int
	// because is the reason for the changes being made, and failure that for the last infeasibility.
	because, failure reason
	// marks counts the marked causes.
	marks      int
	candidates []candidate
}

// bound numbers the lower and upper bounds of the columns.
func (c Change) bound() int32 {
	if c.Upper {
		return 2*c.Column + 1
	}
	return 2 * c.Column
}

// StartLearning makes the domain keep the reasons for its changes. It must follow Reset.
func (d *Domain) StartLearning() {
	n := len(d.Lower)
	d.history = history{learning: true, latest: slices.Repeat([]int32{-1}, 2*n)}
	d.nogoods = nogoods{watches: make([][]*nogood, 2*n), Activity: make([]float64, n), bump: 1}
}

// Root declares that the changes so far hold in the whole search.
func (d *Domain) Root() { d.root = len(d.trail) }

// record notes the cause of the change that is about to be made.
func (d *Domain) record(c Change) {
	place := int32(len(d.causes))
	level := place
	if place > 0 && !d.because.given() {
		level = d.causes[place-1].level
	}
	d.causes = append(d.causes, cause{reason: d.because, value: c.Value, previous: d.latest[c.bound()], level: level})
	d.latest[c.bound()] = place
}

// forget takes back the causes after a mark.
func (d *Domain) forget(mark int) {
	for k := len(d.causes) - 1; k >= mark; k-- {
		d.latest[d.trail[k].bound()] = d.causes[k].previous
	}
	d.causes, d.root, d.watched = d.causes[:mark], min(d.root, mark), min(d.watched, mark)
}

func (d *Domain) change(place int32) Change {
	c := d.trail[place]
	c.Value = d.causes[place].value
	return c
}

func (d *Domain) markCause(place int32) {
	if c := &d.causes[place]; int(place) >= d.root && !c.marked {
		c.marked, d.marks = true, d.marks+1
	}
}

// candidate is a change that adds gain to the least value of a row.
type candidate struct {
	place int32
	gain  float64
}

// explain marks enough of the changes before a place to make sign·row exceed the limit,
// together with a supposed bound, if that is not nil. It reports whether all of them do
// so by a safe margin.
func (d *Domain) explain(index []int32, value []float64, sign, limit float64, before int32, supposed *Change) bool {
	least, size, list := 0.0, math.Abs(limit), d.candidates[:0]
	for k, j := range index {
		a := sign * value[k]
		if supposed != nil && j == supposed.Column {
			least, size = least+a*supposed.Value, size+math.Abs(a*supposed.Value)
			continue
		}
		c := Change{j, a < 0, d.Lower[j]}
		if c.Upper {
			c.Value = d.Upper[j]
		}
		place := d.latest[c.bound()]
		for ; place >= before; place = d.causes[place].previous {
			c.Value = d.trail[place].Value
		}
		if least, size = least+a*c.Value, size+math.Abs(a*c.Value); int(place) < d.root {
			continue
		}
		first := place
		for int(d.causes[first].previous) >= d.root {
			first = d.causes[first].previous
		}
		if !d.causes[place].marked {
			list = append(list, candidate{place, a * (c.Value - d.trail[first].Value)})
		}
	}
	d.candidates = list
	d.Work += int64(6*len(index) + 25*len(list))
	excess := least - limit - 2*program.Feasibility - program.Zero*size
	safe := excess > 0
	if supposed != nil && !d.p.Integer[supposed.Column] {
		excess = 0
	}
	if excess > 0 {
		slices.SortFunc(list, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.gain, b.gain), cmp.Compare(b.place, a.place)) })
	}
	for _, c := range list {
		if c.gain < excess {
			excess -= c.gain
		} else {
			d.markCause(c.place)
		}
	}
	return safe
}

// markReason marks the changes before a place that imply the one there, or if that is
// past the trail's end, infeasibility.
func (d *Domain) markReason(r reason, place int32) {
	var supposed *Change
	if int(place) < len(d.trail) {
		c := d.change(place)
		if d.p.Integer[c.Column] {
			c = c.Opposite()
		}
		supposed = &c
	}
	if r.nogood == nil {
		limit := d.rows[r.row].upper
		if r.sign < 0 {
			limit = -d.rows[r.row].lower
		}
		index, value := d.p.Rows.Line(r.row)
		d.explain(index, value, float64(r.sign), limit, place, supposed)
		return
	}
	r.nogood.used = d.conflicts
	for _, c := range r.nogood.changes {
		if supposed != nil && c.bound() == supposed.bound() {
			continue
		}
		// The earliest change that implies it.
		at := d.latest[c.bound()]
		for at >= 0 && c.impliedBy(d.trail[at].Value) {
			at = d.causes[at].previous
		}
		if at >= 0 {
			d.markCause(at)
		}
	}
	d.Work += int64(8 * len(r.nogood.changes))
}

// Learn draws a nogood from the Propagate that has just failed. It returns a mark from which
// on the nogood propagates, or −1 if it has kept none.
func (d *Domain) Learn() int {
	if !d.learning || d.failure.given() {
		return -1
	}
	d.markReason(d.failure, int32(len(d.trail)))
	d.failure = reason{}
	return d.resolve()
}

// LearnFrom does so from an inequality value·x ≤ limit that holds in the whole search, and that
// the bounds violate.
func (d *Domain) LearnFrom(index []int32, value []float64, limit float64) int {
	if d.explain(index, value, 1, limit, int32(len(d.trail)), nil) {
		return d.resolve()
	}
	for _, c := range d.candidates {
		d.causes[c.place].marked = false
	}
	d.marks = 0
	return -1
}

// resolve replaces the latest marked changes by their reasons until one is alone on its
// level, and does the same for all those of continuous columns.
func (d *Domain) resolve() int {
	var places []int32
	next := func(from int32) int32 {
		for from--; !d.causes[from].marked; from-- {
			d.Work++
		}
		return from
	}
	for place := int32(len(d.causes)); d.marks > 0; {
		place = next(place)
		c, j := &d.causes[place], d.trail[place].Column
		c.marked, d.marks = false, d.marks-1
		d.Activity[j] += d.bump
		if !c.given() && (!d.p.Integer[j] || len(places) == 0 && d.marks > 0 && next(place) >= c.level) {
			d.markReason(c.reason, place)
		} else {
			places = append(places, place)
		}
	}
	d.decay()
	return d.keep(places)
}
