package modelset

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// union is the core as it grows, and the places in which any model differs from it.
type union struct {
	core *model.Model
	// first is the core's file, and original counts its variables. The core's
	// matrices have columns for those alone, until pad.
	first     string
	original  int
	variables map[string]int
	// stated has each variable's bounds in the files. The core fixes a later variable at zero.
	stated []statedBounds
	rowIndex
	places  []scenario.Place
	numbers map[scenario.Place]int32
	// suspicion says that the names may not mean the same in every file, if there is a sign of it.
	suspicion string
	// changes is a buffer.
	changes []change
}

// statedBounds sums up the bounds of a variable in the files that have it.
type statedBounds struct {
	first, widest span
	varies        bool
}

func statedBy(v model.Variable) statedBounds {
	return statedBounds{first: span{v.Lower, v.Upper}, widest: span{v.Lower, v.Upper}}
}

func (b *statedBounds) add(v model.Variable) {
	b.varies = b.varies || b.first != span{v.Lower, v.Upper}
	b.widest = span{min(b.widest.lower, v.Lower), max(b.widest.upper, v.Upper)}
}

type change struct {
	place int32
	value float64
}

func newUnion(m *model.Model, file string) union {
	u := union{
		core: m, first: filepath.Base(file), original: len(m.Variables), variables: make(map[string]int, len(m.Variables)),
		stated: make([]statedBounds, len(m.Variables)), numbers: make(map[scenario.Place]int32),
	}
	columns := make([]int, len(m.Variables))
	for j, v := range m.Variables {
		u.variables[v.Name], columns[j], u.stated[j] = j, j, statedBy(v)
	}
	u.rowIndex = newRowIndex(m, columns)
	return u
}

func (u *union) note(changes []change, place scenario.Place, own, value float64) []change {
	if value == own {
		return changes
	}
	number, ok := u.numbers[place]
	if !ok {
		number = int32(len(u.places))
		u.numbers[place], u.places = number, append(u.places, place)
	}
	return append(changes, change{number, value + 0})
}

func (u *union) boundsOf(changes []change, j int, bounds span) []change {
	own := u.core.Variables[j]
	changes = u.note(changes, scenario.Place{Kind: scenario.Lower, Variable: j}, own.Lower, bounds.lower)
	return u.note(changes, scenario.Place{Kind: scenario.Upper, Variable: j}, own.Upper, bounds.upper)
}

// pack sorts changes by place, into 12 bytes each.
func pack(changes []change) differences {
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.place, b.place) })
	d := differences{make([]int32, len(changes)), make([]float64, len(changes))}
	for k, c := range changes {
		d.places[k], d.values[k] = c.place, c.value
	}
	return d
}

// compare notes how a scenario's model differs from the core, but for the bounds of the variables
// that it omits. listed has the variables that its tree file names.
func (u *union) compare(into *member, m *model.Model, listed map[string]int) error {
	file := into.model
	if m.Sense != u.core.Sense {
		return &fault.Input{File: file, Cause: fmt.Sprintf("the objective is to %s, but in %s it is to %s", m.Sense, u.first, u.core.Sense), Remedy: "give all models one sense"}
	}
	columns, err := u.matchVariables(m, file)
	if err != nil {
		return err
	}
	// inverse gives each of the core's variables its number in the file.
	inverse := slices.Repeat([]int{absent}, len(u.core.Variables))
	for j, own := range columns {
		inverse[own] = j
	}
	targets, sides := u.matchRows(u.core, m, columns)
	u.changes = u.changes[:0]
	for i, rhs := range sides {
		u.changes = u.note(u.changes, scenario.Place{Kind: scenario.RHS, Row: i}, u.core.Rows[i].RHS, rhs)
	}
	var count tally
	terms := make([]float64, len(u.core.Rows))
	for own, j := range inverse {
		var v model.Variable
		var touched []int32
		if j != absent {
			v = m.Variables[j]
			rows, values := m.Matrix.Column(j)
			for k, i := range rows {
				for _, target := range targets[i] {
					if target != absent && values[k] != 0 {
						terms[target], touched = values[k], append(touched, target)
					}
				}
			}
		}
		if j != absent {
			u.changes = u.boundsOf(u.changes, own, span{v.Lower, v.Upper})
		} else {
			into.omitted = append(into.omitted, int32(own))
			if _, vouched := listed[u.core.Variables[own].Name]; vouched {
				inverse[own] = unwritten
			}
		}
		u.changes = u.note(u.changes, scenario.Place{Kind: scenario.Cost, Variable: own}, u.core.Variables[own].Cost, v.Cost)
		u.compareColumn(own, terms, touched, &count)
	}
	if err := u.judge(count, m, file); err != nil {
		return err
	}
	into.differences = pack(u.changes)
	return u.compareSquares(m, file, columns, inverse)
}

// A variable is absent from a file, or unwritten if its tree file lists it all the same.
const (
	absent    = -1
	unwritten = -2
)

// matchVariables returns the core's number for each of a model's variables.
func (u *union) matchVariables(m *model.Model, file string) ([]int, error) {
	columns := make([]int, len(m.Variables))
	for j, v := range m.Variables {
		own, ok := u.variables[v.Name]
		if !ok {
			own = len(u.core.Variables)
			u.variables[v.Name], u.stated = own, append(u.stated, statedBy(v))
			u.core.Variables = append(u.core.Variables, model.Variable{Name: v.Name, Integer: v.Integer})
		}
		columns[j] = own
		u.stated[own].add(v)
		if v.Integer != u.core.Variables[own].Integer {
			return nil, &fault.Input{
				File: file, Cause: "variable " + fault.Quote(v.Name) + " is integer in some of the models and continuous in others",
				Remedy: "give it one type; if the files number their variables, " + writeNames,
			}
		}
	}
	return columns, nil
}

// compareColumn notes how a column's terms, which are zero outside the touched rows,
// differ from the core's. It leaves them all zero.
func (u *union) compareColumn(j int, terms []float64, touched []int32, count *tally) {
	place := scenario.Place{Kind: scenario.Coefficient, Variable: j}
	count.terms += len(touched)
	if j < u.original {
		rows, values := u.core.Matrix.Column(j)
		for k, i := range rows {
			if values[k] == 0 {
				continue
			}
			if count.terms++; terms[i] == 0 {
				count.unmatched++
			}
			place.Row = int(i)
			u.changes, terms[i] = u.note(u.changes, place, values[k], terms[i]), 0
		}
	}
	for _, i := range touched {
		if place.Row = int(i); terms[i] != 0 {
			u.changes, terms[i] = u.note(u.changes, place, 0, terms[i]), 0
			count.unmatched++
		}
	}
}

// compareSquares refuses quadratic terms that differ, other than those of a variable that is fixed at zero.
func (u *union) compareSquares(m *model.Model, file string, columns, inverse []int) error {
	at := func(q *model.Sparse, i, j int) float64 {
		if i >= 0 && j >= 0 && j < len(q.Start)-1 {
			if k := q.Find(i, j); k >= 0 {
				return q.Value[k]
			}
		}
		return 0
	}
	for _, pair := range []struct {
		one, other *model.Model
		numbers    []int
	}{{m, u.core, columns}, {u.core, m, inverse}} {
		for j := range len(pair.one.Quadratic.Start) - 1 {
			rows, values := pair.one.Quadratic.Column(j)
			for k, i := range rows {
				a, b := pair.numbers[i], pair.numbers[j]
				if a == absent || b == absent || math.Abs(values[k]-at(&pair.other.Quadratic, a, b)) <= sameSquare*math.Abs(values[k]) {
					continue
				}
				return &fault.Input{
					File: file, Remedy: sameSquares,
					Cause: fmt.Sprintf("the quadratic cost of %s and %s differs from that in %s, and quadratic costs cannot depend on the scenario",
						fault.Quote(pair.one.Variables[i].Name), fault.Quote(pair.one.Variables[j].Name), u.first),
				}
			}
		}
	}
	return nil
}

const sameSquares = "keep the quadratic terms the same: to scale one, square a new variable and set that to a multiple of the old by a row"

// sameSquare is the relative difference that summing a term's parts in another order explains.
const sameSquare = 1e-14

// pad gives the core's matrices a column for every variable.
func (u *union) pad() {
	for _, s := range []*model.Sparse{&u.core.Matrix, &u.core.Quadratic} {
		for len(s.Start) > 0 && len(s.Start) <= len(u.core.Variables) {
			s.Start = append(s.Start, len(s.Index))
		}
	}
}
