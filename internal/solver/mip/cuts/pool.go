package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// maxAge is how many searches of the pool in a row may find a cut satisfied.
	maxAge = 30
	// maxCosine is how nearly parallel two cuts of one selection may be.
	maxCosine = 0.7
)

// Cut is the inequality Σ Value·x ≤ Limit.
type Cut struct {
	Index []int32
	Value []float64
	Limit float64
	// Lazy marks a row of the problem itself, which is never forgotten.
	Lazy bool
	// InUse is set while the cut is a row of the relaxation.
	InUse bool
	// Age counts the times in a row that the cut was of no use.
	Age int

	norm float64
	hash uint64
	// met counts the searches for lazy rows since it was last chosen.
	met int
}

// dormantAfter is how many searches pass before a lazy row is only checked at integer points.
const dormantAfter = 100

func (c *Cut) dormant() bool { return c.met >= dormantAfter }

func (c *Cut) activity(x []float64) float64 {
	sum := 0.0
	for k, j := range c.Index {
		sum += c.Value[k] * x[j]
	}
	return sum
}

// Holds tells whether x meets the cut, within the tolerance of a row.
func (c *Cut) Holds(x []float64) bool {
	return program.Holds(c.Index, c.Value, math.Inf(-1), c.Limit, x)
}

// Pool keeps cuts for as long as they are violated now and then. The zero value is empty.
type Pool struct {
	// Work grows by about one for each nanosecond of computing.
	Work int64

	cuts    []*Cut
	byHash  map[uint64]*Cut
	entries int

	ranked []ranked
	// The entries of the cuts selected so far are chained by column, from last.
	last     []int32
	chained  []link
	products program.Sum
}

type ranked struct {
	cut   *Cut
	score float64
}

type link struct {
	previous, cut int32
	value         float64
}

// Entries returns the number of nonzeros in the pool.
func (p *Pool) Entries() int { return p.entries }

// Add copies a cut into the pool, unless one with the same coefficients is as strong.
// It returns the pool's.
func (p *Pool) Add(index []int32, value []float64, limit float64) *Cut {
	hash, norm := uint64(0), 0.0
	for k, j := range index {
		hash, norm = hash+program.Hash(j, value[k]), norm+value[k]*value[k]
	}
	p.Work += int64(200 + 8*len(index))
	if old := p.byHash[hash]; old != nil && old.Limit <= limit && slices.Equal(old.Index, index) && slices.Equal(old.Value, value) {
		return old
	}
	c := &Cut{Index: slices.Clone(index), Value: slices.Clone(value), Limit: limit, norm: math.Sqrt(norm), hash: hash}
	if p.byHash == nil {
		p.byHash = map[uint64]*Cut{}
	}
	p.byHash[hash], p.cuts, p.entries = c, append(p.cuts, c), p.entries+len(index)
	return c
}

// Select returns cuts that are not in use and that x violates: the deepest ones that
// are not nearly parallel, up to a number of cuts and of nonzeros. It ages the others.
func (p *Pool) Select(x, lower, upper []float64, count, entries int) (chosen []*Cut) {
	p.rank(x, lower, upper)
	p.last, p.chained = lu.Zeros(p.last, len(x)), append(p.chained[:0], link{})
	for _, r := range p.ranked {
		c := r.cut
		if len(chosen) == count || entries < 0 {
			break
		}
		if p.parallel(c, count) {
			continue
		}
		for k, j := range c.Index {
			p.chained = append(p.chained, link{p.last[j], int32(len(chosen)), c.Value[k] / c.norm})
			p.last[j] = int32(len(p.chained) - 1)
		}
		chosen, entries, c.Age = append(chosen, c), entries-len(c.Index), 0
	}
	return chosen
}

// rank lists the violated cuts, best first. A cut's depth is measured in the columns
// that can move so as to meet it, and counts for less if they are many.
func (p *Pool) rank(x, lower, upper []float64) {
	p.ranked = p.ranked[:0]
	p.cuts = slices.DeleteFunc(p.cuts, func(c *Cut) bool {
		if c.InUse || c.dormant() {
			return false
		}
		p.Work += int64(10 + 2*len(c.Index))
		if violation := c.activity(x) - c.Limit; violation > minEfficacy*c.norm {
			norm := 0.0
			for k, j := range c.Index {
				if a := c.Value[k]; a > 0 && x[j] > lower[j]+program.Feasibility || a < 0 && x[j] < upper[j]-program.Feasibility {
					norm += a * a
				}
			}
			depth := violation / math.Sqrt(math.Sqrt(norm+program.Zero)*c.norm)
			p.ranked = append(p.ranked, ranked{c, depth / math.Sqrt(math.Sqrt(float64(len(c.Index))))})
			p.Work += int64(100 + 3*len(c.Index))
		}
		if c.Age++; c.Age <= maxAge || c.Lazy {
			return false
		}
		if p.entries -= len(c.Index); p.byHash[c.hash] == c {
			delete(p.byHash, c.hash)
		}
		return true
	})
	slices.SortStableFunc(p.ranked, func(a, b ranked) int { return cmp.Compare(b.score, a.score) })
}

// parallel tells whether c is nearly parallel to a cut already selected.
func (p *Pool) parallel(c *Cut, count int) bool {
	p.products.Reset(count)
	for k, j := range c.Index {
		for at := p.last[j]; at > 0; at = p.chained[at].previous {
			p.products.Add(p.chained[at].cut, p.chained[at].value*c.Value[k])
			p.Work += 4
		}
	}
	return slices.ContainsFunc(p.products.Index, func(k int32) bool { return p.products.Value[k] > maxCosine*c.norm })
}

// ViolatedLazy returns the deepest lazy rows that are not in use and that x does not meet, up
// to some number. Unless all is set, it passes over the dormant ones.
func (p *Pool) ViolatedLazy(x []float64, most int, all bool) (list []*Cut) {
	p.ranked = p.ranked[:0]
	p.Work += int64(2 * len(p.cuts))
	for _, c := range p.cuts {
		if !c.Lazy || c.InUse || c.dormant() && !all {
			continue
		}
		p.Work += int64(10 + 2*len(c.Index))
		c.met++
		if violation := c.activity(x) - c.Limit; violation > 0 && !c.Holds(x) {
			p.ranked = append(p.ranked, ranked{c, violation / c.norm})
		}
	}
	slices.SortStableFunc(p.ranked, func(a, b ranked) int { return cmp.Compare(b.score, a.score) })
	for _, r := range p.ranked[:min(most, len(p.ranked))] {
		list, r.cut.met = append(list, r.cut), 0
	}
	return list
}

// Lazy returns the lazy rows.
func (p *Pool) Lazy() []*Cut {
	return slices.DeleteFunc(slices.Clone(p.cuts), func(c *Cut) bool { return !c.Lazy })
}
