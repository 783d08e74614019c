package domain

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// Literal is the statement that a binary column has one of its values.
type Literal int32

// Is returns the literal that column j is 1, or that it is 0.
func Is(j int32, one bool) Literal {
	if one {
		return Literal(2 * j)
	}
	return Literal(2*j + 1)
}

// Column returns the column that l speaks of.
func (l Literal) Column() int32 { return int32(l >> 1) }

// One tells whether l says that its column is 1.
func (l Literal) One() bool { return l&1 == 0 }

// Not returns the opposite statement.
func (l Literal) Not() Literal { return l ^ 1 }

// At returns how true l is at a point.
func (l Literal) At(x []float64) float64 {
	if l.One() {
		return x[l.Column()]
	}
	return 1 - x[l.Column()]
}

// Change returns the bound that makes l true.
func (l Literal) Change() Change {
	if l.One() {
		return Change{l.Column(), false, 1}
	}
	return Change{l.Column(), true, 0}
}

// Implication is a bound that holds when a literal does.
type Implication struct {
	If   Literal
	Then Change
}

// Cliques is a table of sets of literals, of each of which at most one is true.
type Cliques struct {
	// Work grows by about one for each nanosecond of computing.
	Work int64

	start, holderStart []int32
	members            []Literal
	holders            []int32 // the cliques of each literal
	seen               []int32
	stamp              int32
}

// extraCliques is how many of a knapsack row's lighter items get a clique of their
// own with the heavy ones that they exclude.
const extraCliques = 20

// FindCliques returns the cliques in p's rows and among the implications.
func FindCliques(p *program.Program, implications []Implication) *Cliques {
	c := &Cliques{start: []int32{0}}
	var items []item
	for i := range int32(len(p.RowLower)) {
		items = c.addFromSide(p, i, 1, p.RowUpper[i], items[:0])
		items = c.addFromSide(p, i, -1, -p.RowLower[i], items[:0])
	}
	for _, m := range implications {
		if j := m.Then.Column; p.Binary(j) && p.Binary(m.If.Column()) {
			c.members = append(c.members, m.If, Is(j, m.Then.Upper))
			c.start = append(c.start, int32(len(c.members)))
		}
	}
	literals := 2 * len(p.Cost)
	next := make([]int32, literals+2)
	for _, l := range c.members {
		next[l+2]++
	}
	for l := range literals {
		next[l+2] += next[l+1]
	}
	c.holders, c.seen = make([]int32, len(c.members)), make([]int32, literals)
	for k := range int32(c.Len()) {
		for _, l := range c.Members(k) {
			c.holders[next[l+1]] = k
			next[l+1]++
		}
	}
	c.holderStart = next
	c.Work += 10*p.Size() + int64(10*len(c.members))
	return c
}

type item struct {
	literal Literal
	weight  float64
}

// addFromSide reads sign·row ≤ limit as a knapsack, in which two items exclude each
// other if they do not fit together.
func (c *Cliques) addFromSide(p *program.Program, i int32, sign, limit float64, items []item) []item {
	if math.IsInf(limit, 1) {
		return items
	}
	index, value := p.Rows.Line(i)
	size, heaviest := 0.0, 0.0
	for k, j := range index {
		a := sign * value[k]
		least := min(a*p.Lower[j], a*p.Upper[j])
		if limit, size = limit-least, size+math.Abs(least); p.Binary(j) {
			items, heaviest = append(items, item{Is(j, a > 0), math.Abs(a)}), max(heaviest, math.Abs(a))
		}
	}
	if limit += program.Feasibility + program.Rounding*size; len(items) < 2 || !(2*heaviest > limit) {
		return items
	}
	slices.SortStableFunc(items, func(a, b item) int { return cmp.Compare(b.weight, a.weight) })
	add := func(heavy []item, last item) {
		for _, t := range heavy {
			c.members = append(c.members, t.literal)
		}
		c.members = append(c.members, last.literal)
		c.start = append(c.start, int32(len(c.members)))
	}
	end := 1
	for end < len(items) && items[end-1].weight+items[end].weight > limit {
		end++
	}
	if end == 1 {
		return items
	}
	add(items[:end-1], items[end-1])
	heavy := end - 1
	for _, light := range items[end:min(len(items), end+extraCliques)] {
		for heavy > 0 && items[heavy-1].weight+light.weight <= limit {
			heavy--
		}
		if heavy > 0 {
			add(items[:heavy], light)
		}
	}
	return items
}

// Len returns the number of cliques.
func (c *Cliques) Len() int { return len(c.start) - 1 }

// Members returns the literals of clique k.
func (c *Cliques) Members(k int32) []Literal { return c.members[c.start[k]:c.start[k+1]] }

// Holding returns the cliques that have a literal.
func (c *Cliques) Holding(l Literal) []int32 { return c.holders[c.holderStart[l]:c.holderStart[l+1]] }

// Neighbours appends, once each, the literals of other columns that l excludes.
func (c *Cliques) Neighbours(l Literal, list []Literal) []Literal {
	c.stamp++
	c.seen[l], c.seen[l.Not()] = c.stamp, c.stamp
	for _, k := range c.Holding(l) {
		members := c.Members(k)
		for _, other := range members {
			if c.seen[other] != c.stamp {
				c.seen[other], list = c.stamp, append(list, other)
			}
		}
		c.Work += int64(5 + 2*len(members))
	}
	return list
}

// Extend adds literals to a clique until no other excludes all its members, or the
// table's Work reaches lastWork.
func (c *Cliques) Extend(clique []Literal, lastWork int64) []Literal {
	candidates := c.Neighbours(clique[0], nil)
	for next := 1; len(candidates) > 0 && c.Work < lastWork; next++ {
		if next == len(clique) {
			clique = append(clique, candidates[0])
		}
		l := clique[next]
		c.stamp++
		for _, k := range c.Holding(l) {
			members := c.Members(k)
			for _, other := range members {
				c.seen[other] = c.stamp
			}
			c.Work += int64(5 + len(members))
		}
		c.Work += int64(2 * len(candidates))
		candidates = slices.DeleteFunc(candidates, func(other Literal) bool {
			return c.seen[other] != c.stamp || other.Column() == l.Column()
		})
	}
	return clique
}

// Row returns a clique as Σ value·x ≤ limit.
func Row(clique []Literal) (index []int32, value []float64, limit float64) {
	index, value, limit = make([]int32, len(clique)), make([]float64, len(clique)), 1
	for k, l := range clique {
		if index[k], value[k] = l.Column(), 1; !l.One() {
			value[k], limit = -1, limit-1
		}
	}
	return index, value, limit
}
