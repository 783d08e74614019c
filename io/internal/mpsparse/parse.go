// Package mpsparse parses MPS. Beside the model it returns the names and the
// order of the file, to which the other two files of an SMPS problem refer.
package mpsparse

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
)

// The values of [File.ModelRow] for rows of type N.
const (
	Objective = -1
	Dropped   = -2
)

// File is a parsed MPS file.
type File struct {
	Model *model.Model
	// Rows has every name in ROWS, those of type N too.
	Rows card.Names
	// ModelRow maps each of Rows to a row of Model, or to Objective or Dropped.
	ModelRow []int
	Columns  card.Names
	// RHSSet and RangeSet are the names of the vectors in use, if they have any.
	RHSSet, RangeSet string
}

// Describe returns the names and the order of a model that came in another format.
func Describe(m *model.Model) *File {
	f := &File{Model: m}
	for _, v := range m.Variables {
		f.Columns.Add(v.Name)
	}
	add := func(name string, index int) {
		if _, added := f.Rows.Add(name); added {
			f.ModelRow = append(f.ModelRow, index)
		}
	}
	if name := cmp.Or(m.ObjectiveName, "obj"); !slices.ContainsFunc(m.Rows, func(r model.Row) bool { return r.Name == name }) {
		add(name, Objective)
	}
	for i, row := range m.Rows {
		add(row.Name, i)
	}
	return f
}

type parser struct {
	*card.Scanner
	File
	// data reads a line of the current section.
	data      func(fields []string) error
	section   string
	seen      map[string]bool
	objective bool

	entries []model.Entry
	// lastColumn has, for each of Rows, 1 + the column of its latest entry.
	lastColumn []int
	costed     []bool
	integer    bool
	lastName   string

	rhs, ranges, bounds vector
	laterBounds         []statedBound
	triangle, square    map[[2]int]float64
	warn                func(message string)
}

// Parse reads an MPS file. The name appears in faults. If warn is nil, what would
// need a warning is refused.
func Parse(r io.Reader, name string, warn func(message string)) (*File, error) {
	p := &parser{
		Scanner: card.NewScanner(r, name), File: File{Model: &model.Model{}}, warn: warn,
		seen: map[string]bool{}, triangle: map[[2]int]float64{}, square: map[[2]int]float64{},
	}
	p.data, p.OnComment = p.stray, p.comment
	for p.Next() {
		var err error
		if keyword, ok := p.header(); ok {
			err = p.begin(keyword)
		} else {
			err = p.Interpret(p.data)
		}
		if err != nil {
			return nil, card.Suggest(err)
		}
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	file := p.File
	return &file, nil
}

// comment reads the one place where PuLP records that a model is a maximum.
func (p *parser) comment(text string) {
	if p.section == "" && strings.EqualFold(strings.TrimSpace(text), "*SENSE:Maximize") {
		p.Model.Sense = model.Maximize
	}
}

func (p *parser) finish() error {
	switch {
	case p.Err() != nil:
		return p.Err()
	case p.section != "ENDATA":
		return p.Truncated()
	case len(p.Model.Variables) == 0:
		return p.FaultAt(0, "an MPS file needs the sections ROWS and COLUMNS", "the model has no variables")
	case !p.objective && p.Model.ObjectiveName != "":
		return p.FaultAt(0, "name a row of type N", "OBJNAME names %s, which is not in ROWS", p.Model.ObjectiveName)
	}
	p.joinBoundSets()
	for _, step := range []func() error{p.finishMatrix, p.finishVectors, p.finishQuadratic} {
		if err := step(); err != nil {
			return err
		}
	}
	p.finishBounds()
	p.RHSSet, p.RangeSet = p.rhs.name, p.ranges.name
	return nil
}
