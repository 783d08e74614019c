package modelset

import (
	"math"
	"regexp"
	"slices"

	"github.com/phedge/phedge/model"
)

// serialRow matches the names that writers, and the LP reader, give to rows by their position.
var serialRow = regexp.MustCompile(`^(_?[cCrR]\d+_*|[cr]_[elu]_x\d+_)$`)

// rowIndex finds the core's rows: by name, or by content if the name is only a position.
type rowIndex struct {
	named map[string]int
	// prints has the content with which each row was first met.
	prints []content
}

// content is that of a row, hashed in a way that no order affects.
type content struct {
	serial bool
	// shape covers the relation and the variables, and whole the numbers too.
	shape, whole uint64
}

func mix(v uint64) uint64 {
	v = (v + 1) * 0x9e3779b97f4a7c15
	v = (v ^ v>>29) * 0xbf58476d1ce4e5b9
	return v ^ v>>32
}

func newRowIndex(m *model.Model, columns []int) rowIndex {
	x := rowIndex{named: make(map[string]int, len(m.Rows))}
	x.prints = x.printsOf(m, columns)
	for i, row := range m.Rows {
		x.named[row.Name] = i
	}
	return x
}

// printsOf hashes the rows of a model, whose variables have those numbers in the core.
func (x *rowIndex) printsOf(m *model.Model, columns []int) []content {
	prints := make([]content, len(m.Rows))
	for i, row := range m.Rows {
		shape := mix(^uint64(row.Relation))
		if prints[i] = (content{shape: shape, whole: shape + mix(math.Float64bits(row.RHS+0))}); x.has(row.Name) {
			prints[i].serial = x.prints[x.named[row.Name]].serial
		} else {
			prints[i].serial = serialRow.MatchString(row.Name)
		}
	}
	for j, own := range columns {
		rows, values := m.Matrix.Column(j)
		variable := mix(uint64(own))
		for k, i := range rows {
			if values[k] != 0 {
				prints[i].shape += variable
				prints[i].whole += mix(variable ^ math.Float64bits(values[k]))
			}
		}
	}
	return prints
}

func (x *rowIndex) has(name string) bool {
	_, ok := x.named[name]
	return ok
}

// matchRows returns the rows of the core that stand for each of a model's, and the
// right-hand side of every row of the core. The core gains the rows that it lacks.
// A scenario cannot change a row's relation or range, so a row that differs in
// those is stated by its two sides.
func (x *rowIndex) matchRows(core, m *model.Model, columns []int) (targets [][2]int32, rhs []float64) {
	prints := x.printsOf(m, columns)
	rhs, targets = make([]float64, len(core.Rows)), make([][2]int32, len(m.Rows))
	add := func(row model.Row, p content) int {
		for row.RHS = 0; x.has(row.Name); {
			row.Name += "'"
		}
		x.named[row.Name], x.prints, core.Rows, rhs = len(core.Rows), append(x.prints, p), append(core.Rows, row), append(rhs, 0)
		return len(core.Rows) - 1
	}
	for i, own := range x.pair(m, prints) {
		row := m.Rows[i]
		if targets[i] = [2]int32{absent, absent}; own == absent {
			own = add(row, prints[i])
		}
		if known := core.Rows[own]; known.Relation == row.Relation && known.Range == row.Range {
			targets[i][0], rhs[own] = int32(own), row.RHS
			continue
		}
		lower, upper := row.Bounds()
		for k, side := range []model.Row{{Relation: model.AtLeast, RHS: lower}, {Relation: model.AtMost, RHS: upper}} {
			if side.Name = sideName(core.Rows[own].Name, side.Relation); math.IsInf(side.RHS, 0) {
				continue
			}
			at, ok := x.named[side.Name]
			if !ok {
				at = add(side, content{})
			}
			targets[i][k], rhs[at] = int32(at), side.RHS
		}
	}
	return targets, rhs
}

func sideName(row string, relation model.Relation) string {
	return row + " (" + relation.String() + ")"
}

// pair returns the core's row for each of a model's, or absent, and no row twice. Where
// serial names have slipped, as they do when a row is left out, the content decides.
func (x *rowIndex) pair(m *model.Model, prints []content) []int {
	namesakes, slipped := make([]int, len(m.Rows)), false
	for i, row := range m.Rows {
		own, ok := x.named[row.Name]
		if namesakes[i] = own; !ok {
			namesakes[i] = absent
		}
		slipped = slipped || prints[i].serial && (!ok || x.prints[own].shape != prints[i].shape)
	}
	if !slipped {
		return namesakes
	}
	paired, taken := slices.Repeat([]int{absent}, len(m.Rows)), make([]bool, len(x.prints))
	byName := func(fits func(a, b content) bool) {
		for i, own := range namesakes {
			if paired[i] == absent && own != absent && !taken[own] && (!prints[i].serial || fits(prints[i], x.prints[own])) {
				paired[i], taken[own] = own, true
			}
		}
	}
	for _, key := range []func(content) uint64{func(p content) uint64 { return p.whole }, func(p content) uint64 { return p.shape }} {
		byName(func(a, b content) bool { return key(a) == key(b) })
		free := make(map[uint64][]int)
		for own, p := range x.prints {
			if p.serial && !taken[own] {
				free[key(p)] = append(free[key(p)], own)
			}
		}
		for i, p := range prints {
			if rows := free[key(p)]; p.serial && paired[i] == absent && len(rows) > 0 {
				paired[i], taken[rows[0]], free[key(p)] = rows[0], true, rows[1:]
			}
		}
	}
	byName(func(content, content) bool { return true })
	return paired
}
