// Package lp reads linear and quadratic programs in CPLEX LP format, as CPLEX,
// Gurobi, GLPK, Pyomo, PuLP and JuMP write it, plain or gzipped.
//
// Variables are numbered in the order of their first appearance. Whatever a
// [model.Model] cannot hold is refused by name, and so is a file without End,
// which cannot be told from a truncated one.
package lp

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
)

// ReadFile reads the model in an LP file.
func ReadFile(path string) (*model.Model, error) {
	return textfile.Parse(path, Read)
}

// Read reads a model in LP format. The name stands for the file in errors.
func Read(r io.Reader, name string) (*model.Model, error) {
	p := &parser{
		cursor: cursor{Lines: textfile.NewLines(r, name)}, model: &model.Model{},
		squares: map[[2]int]float64{}, binaries: map[int]bool{}, joints: joints{index: map[string]int{}},
	}
	err := p.sections()
	// A failure to read makes the text seem to end early.
	if p.Err() != nil {
		return nil, p.Err()
	}
	if err == nil {
		err = p.checkJoints()
	}
	if err != nil {
		return nil, err
	}
	return p.finish()
}

type parser struct {
	cursor
	model           *model.Model
	variables, rows card.Names
	linear          []model.Entry
	// latest has, for each variable, 1 + the position of its last term in linear.
	latest []int
	// Terms in one place add up as they come, so repetition takes no memory.
	squares  map[[2]int]float64
	binaries map[int]bool
	joints   joints

	// section is the current one, and header its keyword as it is written.
	section        section
	header         string
	headerIndented bool
	// constrained reports that the constraints have begun.
	constrained bool
	// listed reports that the section has listed a name, and listIndented how the last one stood.
	listed, listIndented bool
	// termDue is set between a sign and its term.
	termDue bool
}

// variable returns the number of a variable, which its first mention declares.
func (p *parser) variable(name string) int {
	j, added := p.variables.Add(name)
	if added {
		p.model.Variables = append(p.model.Variables, model.Variable{Name: p.variables.List[j], Upper: math.Inf(1)})
		p.latest, p.joints.alone = append(p.latest, 0), append(p.joints.alone, false)
	}
	return j
}

func (p *parser) finish() (*model.Model, error) {
	m := p.model
	if len(m.Variables) == 0 {
		return nil, p.FaultAt(0, "check that this is the right file", "the model has no variables")
	}
	for j := range p.binaries {
		v := &m.Variables[j]
		v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
	}
	for i := range m.Rows {
		if m.Rows[i].Name == "" {
			name := "c" + strconv.Itoa(i+1)
			for p.rows.Has(name) {
				name += "_"
			}
			m.Rows[i].Name = name
		}
	}
	for _, name := range p.variables.List {
		if name[0] == '(' && (!strings.Contains(name, ")") || strings.ContainsAny(name, "+-")) {
			return nil, p.FaultAt(0, "multiply out: the format has no parentheses around sums", "%s is read as a variable", name)
		}
	}
	m.Constant += p.remarked
	m.Matrix = model.NewSparse(len(m.Variables), p.linear)
	if len(p.squares) > 0 {
		entries := make([]model.Entry, 0, len(p.squares))
		for at, value := range p.squares {
			entries = append(entries, model.Entry{Row: at[0], Column: at[1], Value: value})
		}
		m.Quadratic = model.NewSparse(len(m.Variables), entries)
	}
	overflowed := func(sum float64) bool { return math.IsInf(sum, 0) }
	if slices.ContainsFunc(m.Matrix.Value, overflowed) || slices.ContainsFunc(m.Quadratic.Value, overflowed) ||
		slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return overflowed(v.Cost) }) {
		return nil, p.FaultAt(0, "rescale the model", "the terms of a variable add up to more than a number can hold")
	}
	return m, nil
}
