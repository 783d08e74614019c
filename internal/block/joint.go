package block

import (
	"math"
	"slices"
)

// Joint is several blocks as one, for the methods of multipliers. The models
// among them are merged into one part, and so are the smooth blocks; each other
// block is a part by itself.
type Joint struct {
	shape Shape
	// members are in the order of the parts, and order has their given places.
	members []Block
	order   []int
	parts   []part
}

// part is a block with its places in the joint vectors. A joint point's Extra
// has each part's cost and usage, which some cannot work out again.
type part struct {
	Block
	slots          []int
	x, extra, dual int
	request        Request
	answer         *Answer
}

// NewJoint returns the block that is the sum of the given ones.
func NewJoint(blocks []Block) *Joint {
	j := &Joint{shape: union(blocks)}
	s := &j.shape
	s.Absorbs, s.Prices, s.Proves = true, true, true
	for k, a := range blocks {
		own := a.Shape()
		j.order = append(j.order, k)
		s.Variables, s.Duals, s.Extra = s.Variables+own.Variables, s.Duals+own.Duals, s.Extra+1+len(own.Rows)
		s.Prices, s.Proves, s.Opaque = s.Prices && own.Prices, s.Proves && own.Proves, s.Opaque || own.Opaque
	}
	slices.SortStableFunc(j.order, func(a, b int) int { return int(kindOf(blocks[a]) - kindOf(blocks[b])) })
	for _, k := range j.order {
		j.members = append(j.members, blocks[k])
	}
	return j
}

// kind orders the parts.
type kind int

const (
	modelKind kind = iota
	smoothKind
	otherKind
)

func kindOf(a Block) kind {
	switch a.(type) {
	case *Model:
		return modelKind
	case *Smooth:
		return smoothKind
	}
	return otherKind
}

// Shape implements [Block].
func (j *Joint) Shape() *Shape { return &j.shape }

// Prepare implements [Block].
func (j *Joint) Prepare() error {
	var models []*Model
	var smooth []*Smooth
	var merged, others []Block
	for _, a := range j.members {
		if err := a.Prepare(); err != nil {
			return err
		}
		switch a := a.(type) {
		case *Model:
			models = append(models, a)
		case *Smooth:
			smooth = append(smooth, a)
		default:
			others = append(others, a)
		}
	}
	if len(models) > 0 {
		merged = append(merged, mergeModels(models))
	}
	if len(smooth) > 0 {
		merged = append(merged, mergeSmooth(smooth))
	}
	for _, a := range merged {
		if err := a.Prepare(); err != nil {
			return err
		}
	}
	var x, extra, dual int
	for _, a := range append(merged, others...) {
		s := a.Shape()
		k := len(s.Rows)
		p := part{Block: a, x: x, extra: extra, dual: dual, answer: NewAnswer(s)}
		p.request = Request{Price: make([]float64, k), Penalty: make([]float64, k), Target: make([]float64, k)}
		for _, i := range s.Rows {
			p.slots = append(p.slots, j.shape.Slot(i))
		}
		j.parts = append(j.parts, p)
		x, extra, dual = x+s.Variables, extra+1+k, dual+s.Duals
	}
	return nil
}

func (p *part) own(x []float64) []float64 { return x[p.x : p.x+p.Shape().Variables] }

// Guess implements [Block].
func (j *Joint) Guess(x, worth []float64) error {
	for _, p := range j.parts {
		own := make([]float64, len(p.slots))
		if err := p.Guess(p.own(x), own); err != nil {
			return err
		}
		for k, slot := range p.slots {
			worth[slot] = max(worth[slot], own[k])
		}
	}
	return nil
}

// Evaluate implements [Block].
func (j *Joint) Evaluate(whole Point) error {
	for _, p := range j.parts {
		if err := p.Evaluate(p.extract(whole, p.answer.Point)); err != nil {
			return err
		}
	}
	j.gather(whole, func(a *Answer) (Point, bool) { return a.Point, true })
	return nil
}

// extract copies the part's share of a joint point into own.
func (p *part) extract(whole, own Point) Point {
	copy(own.X, p.own(whole.X))
	*own.Cost = whole.Extra[p.extra]
	for k := range own.Usage {
		own.Usage[k] = whole.Extra[p.extra+1+k]
		own.Terms[k] = math.Abs(own.Usage[k])
	}
	return own
}

// gather adds up a point of each part that has one.
func (j *Joint) gather(whole Point, pick func(*Answer) (Point, bool)) {
	*whole.Cost = 0
	for _, v := range [][]float64{whole.X, whole.Usage, whole.Terms, whole.Extra} {
		clear(v)
	}
	for _, p := range j.parts {
		own, ok := pick(p.answer)
		if !ok {
			continue
		}
		copy(p.own(whole.X), own.X)
		*whole.Cost += *own.Cost
		whole.Extra[p.extra] = *own.Cost
		copy(whole.Extra[p.extra+1:], own.Usage)
		for k, slot := range p.slots {
			whole.Usage[slot] += own.Usage[k]
			whole.Terms[slot] += own.Terms[k]
		}
	}
}

// Violation implements [Block].
func (j *Joint) Violation(x, duals []float64) (worst, saved float64) {
	for _, p := range j.parts {
		violation, worth := p.Violation(p.own(x), duals[min(p.dual, len(duals)):])
		worst, saved = max(worst, violation), saved+worth
	}
	return worst, saved
}

// Separate returns each block's share of a joint point and its duals, in the
// order in which the blocks were given.
func (j *Joint) Separate(whole Point, duals []float64) ([]*Answer, error) {
	answers := make([]*Answer, len(j.members))
	x, next := whole.X, 0
	for k, member := range j.members {
		a := NewAnswer(member.Shape())
		for j.parts[next].Block != member && kindOf(member) == otherKind {
			next++
		}
		if kindOf(member) == otherKind {
			j.parts[next].extract(whole, a.Point)
		}
		x, duals = x[copy(a.Point.X, x):], duals[copy(a.Duals, duals):]
		if err := member.Evaluate(a.Point); err != nil {
			return nil, err
		}
		answers[j.order[k]] = a
	}
	return answers, nil
}
