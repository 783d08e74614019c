package integer

import (
	"fmt"
	"slices"
)

// component is a part of the stages below the trunk that shares no row with the others,
// such as one period of a horizon without storage. It is solved on its own.
type component struct {
	// columns and rows list its own by stage.
	columns, rows [][]int
	// links are the trunk's columns that it uses, other than through a tender.
	links []int
	// tenders has the rows that use one, and tendered lists those that are used.
	tenders  map[int]tenderUse
	tendered []int
	// curved marks the columns whose quadratic terms it bears.
	curved map[int]bool
}

// tender is a sum of first-stage columns, such as the capacity built up to some year. The
// later stages' cost jumps along its values, so they are better to branch on than its terms
// (Ahmed, Tawarmalani and Sahinidis, 2004).
type tender struct {
	columns []int
	weights []float64
}

// tenderUse says that a row's first-stage terms are factor times a tender.
type tenderUse struct {
	tender int
	factor float64
}

// Components are merged so that there are at most mostComponents, and mostPieces over all subtrees.
const mostComponents, mostPieces = 32, 20_000

// split returns the components below a trunk that has so many subtrees, and their tenders.
func (l *layout) split(subtrees int) (components []*component, tenders []tender) {
	f, trunk := l.form, l.form.Share.Trunk
	sets := l.connect()
	most, numbers := max(1, min(mostComponents, mostPieces/subtrees)), map[int]*component{}
	of := func(member int) *component {
		set := sets.find(member)
		if numbers[set] == nil {
			if len(components) < most {
				stages := len(f.Columns)
				components = append(components, &component{columns: make([][]int, stages), rows: make([][]int, stages), curved: map[int]bool{}})
			}
			numbers[set] = components[len(numbers)%most]
		}
		return numbers[set]
	}
	// The last member stands for the rows that have nothing but the trunk's columns.
	rest := len(sets) - 1
	for stage := trunk; stage <= f.Last(); stage++ {
		for _, j := range f.Columns[stage] {
			c := of(j)
			c.columns[stage] = append(c.columns[stage], j)
		}
		for _, i := range f.Rows[stage] {
			member := rest
			if k := slices.IndexFunc(l.rows[i], l.belowTrunk); k >= 0 {
				member = int(l.rows[i][k].column)
			}
			c := of(member)
			c.rows[stage] = append(c.rows[stage], i)
		}
	}
	for j := range f.Core.Cost {
		if others, _ := f.Core.Q.Column(j); len(others) > 0 && f.QuadraticStage(j) >= trunk {
			of(j).curved[j] = true
		}
	}
	known, random := map[string]int{}, f.RandomEntries()
	for _, c := range components {
		tenders = l.link(c, tenders, known, random)
	}
	return components, tenders
}

func (l *layout) belowTrunk(e entry) bool {
	return l.form.ColumnStage(int(e.column)) >= l.form.Share.Trunk
}

// connect joins the columns below the trunk that share a row, and any that share a quadratic term.
func (l *layout) connect() disjointSets {
	f := l.form
	sets := make(disjointSets, len(f.Core.Cost)+1)
	for j := range sets {
		sets[j] = j
	}
	for _, row := range l.rows {
		first := slices.IndexFunc(row, l.belowTrunk)
		for _, e := range row {
			if l.belowTrunk(e) {
				sets.join(int(row[first].column), int(e.column))
			}
		}
	}
	for j := range f.Core.Cost {
		others, _ := f.Core.Q.Column(j)
		for _, i := range others {
			sets.join(j, int(i))
		}
	}
	return sets
}

// link finds how a component depends on the trunk. It uses tenders if they are no more than their terms.
func (l *layout) link(c *component, tenders []tender, known map[string]int, random []bool) []tender {
	var all, direct []int
	for j := range c.curved {
		if l.form.ColumnStage(j) < l.form.Share.Trunk {
			direct = append(direct, j)
		}
	}
	type sum struct {
		tender
		row    int
		factor float64
		key    string
	}
	var sums []sum
	distinct := map[string]bool{}
	for _, i := range slices.Concat(c.rows...) {
		s, certain := sum{row: i}, l.form.Share.Trunk == 1
		for _, e := range l.rows[i] {
			if v := l.form.Core.A.Value[e.position]; !l.belowTrunk(e) && (v != 0 || random[e.position]) {
				if certain = certain && !random[e.position]; len(s.columns) == 0 {
					s.factor = v
				}
				s.columns, s.weights = append(s.columns, int(e.column)), append(s.weights, v/s.factor)
			}
		}
		if all = append(all, s.columns...); !certain || len(s.columns) < 2 {
			direct = append(direct, s.columns...)
			continue
		}
		s.key = fmt.Sprint(s.tender)
		sums, distinct[s.key] = append(sums, s), true
	}
	all = sortedSet(append(all, direct...))
	if c.links = sortedSet(direct); len(c.links)+len(distinct) > len(all) {
		c.links = all
		return tenders
	}
	c.tenders = map[int]tenderUse{}
	for _, s := range sums {
		if _, ok := known[s.key]; !ok {
			known[s.key], tenders = len(tenders), append(tenders, s.tender)
		}
		c.tenders[s.row], c.tendered = tenderUse{known[s.key], s.factor}, append(c.tendered, known[s.key])
	}
	c.tendered = sortedSet(c.tendered)
	return tenders
}

func sortedSet(list []int) []int {
	slices.Sort(list)
	return slices.Compact(list)
}

// disjointSets has each member's parent. A set's own member is its own.
type disjointSets []int

func (s disjointSets) find(member int) int {
	for s[member] != member {
		s[member], member = s[s[member]], s[member]
	}
	return member
}

func (s disjointSets) join(a, b int) { s[s.find(a)] = s.find(b) }
