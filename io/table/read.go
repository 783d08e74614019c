// Package table reads and writes scenario tables: one table, in Parquet,
// delimited text or a workbook, that holds a scenario tree and its changes to a model.
//
// The columns tell the layout. A fan has two stages and optional columns
// scenario and probability. Paths add a column stage, and scenarios share a node
// for as long as their values agree. So they do without that column in a model of
// more stages, where each value's place tells its stage. Nodes have the columns node, parent and
// probability. The order of the rows never matters.
package table

import (
	"context"
	"errors"
	"slices"

	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Source says where a table is and what its columns mean.
type Source struct {
	// File is a Parquet file, a CSV file or an Excel workbook, or a glob or a folder
	// of parts, whose subfolders named key=value supply columns.
	File string
	// Sheet names a workbook's sheet. By default it must have only one with content.
	Sheet   string
	Columns Columns
	// Bind copies columns into the model. Without it the table lists its
	// changes itself, in the columns kind, row, variable and value.
	Bind []Binding
	// Decimal is the decimal mark of numbers in text. By default each file's
	// numbers tell, and a file that could be read either way is refused.
	Decimal Decimal
	// Expected lists the rows that hold in expectation, whose data may come in
	// any stage. It becomes the problem's field of that name.
	Expected []int
	// Warn, if not nil, is told of each liberty taken with the table, such as
	// rescaling probabilities.
	Warn func(message string)

	session
}

// session is nil unless the command reads the table.
type session = private.Field[*intake.Session]

// Columns holds a table's own names for the columns that give the tree. The
// default of each is the field's name.
type Columns struct {
	Scenario, Probability, Stage, Node, Parent string
}

// Binding copies a column into one place of the model: the coefficient of
// Variable in Row, the right-hand side of the row RHS, or the Cost, Lower or
// Upper bound of a variable. In these names, {stage} stands for the row's stage
// label and {name} for its value in the column name. A null changes nothing.
type Binding struct {
	// Column may hold a {name} too. It then matches part of a header, which is what
	// it stands for in the names, and the entry binds every column that fits.
	Column string
	// Scale multiplies the column's values. The default is 1.
	Scale                                  float64
	Row, Variable, RHS, Cost, Lower, Upper string
	// Add adds the value to the model's number instead of replacing it.
	Add bool
	// Missing, if not nil, stands for a null and for a row that a scenario lacks.
	// Otherwise the model's number stays there. KeepModel says that this is meant, so
	// that a stage without rows gets no warning.
	Missing   *float64
	KeepModel bool
}

// Decimal is a decimal mark.
type Decimal int

// The decimal marks.
const (
	DetectDecimal Decimal = iota
	DecimalPoint
	DecimalComma
)

// String returns the mark's name as a config file has it: "auto", "point" or "comma".
func (d Decimal) String() string { return enum.Name("Decimal", d, "auto", "point", "comma") }

// Read returns the problem that a table makes of a valid model. stages gives
// each variable's stage, from 0, and labels each stage's number in the table, in
// rising order; nil means 1, 2, ….
//
// The table is streamed, more than once, and a value takes 12 bytes. Siblings
// are numbered in the natural order of their identifiers. In a run on several
// processes, each keeps the data of its own nodes only.
func Read(ctx context.Context, m *model.Model, stages []int, labels []int64, src Source) (*scenario.Problem, error) {
	r := &reader{ctx: ctx, src: src, session: private.Get(src.session), cluster: parallel.Alone{}, slots: make(map[string]int)}
	if r.session != nil {
		r.cluster = r.session.Among
	}
	err := r.start(m, stages, labels)
	if err == nil {
		err = r.read()
	}
	if input, ok := errors.AsType[*fault.Input](err); ok && input.File == "" {
		input.File = src.File
	}
	if err != nil {
		return nil, err
	}
	return r.problem, nil
}

// start checks the arguments, and sets up the problem without its tree and data.
func (r *reader) start(m *model.Model, stages []int, labels []int64) error {
	if m == nil || len(stages) != len(m.Variables) || len(stages) > 0 && slices.Min(stages) < 0 {
		return fault.Invalidf("table: Read needs a model, and a stage from 0 up for each of its variables")
	}
	if slices.ContainsFunc(r.src.Expected, func(i int) bool { return i < 0 || i >= len(m.Rows) }) {
		return fault.Invalidf("table: Source.Expected lists a row that the model lacks")
	}
	count := 1
	for _, stage := range stages {
		count = max(count, min(stage, limits.TreeDepth)+1)
	}
	if err := limits.CheckDepth("", max(count, len(labels))); err != nil {
		return err
	}
	r.problem = &scenario.Problem{Model: m, Stages: slices.Clone(stages), StageLabels: slices.Clone(labels), Expected: slices.Clone(r.src.Expected)}
	if labels == nil {
		r.extendLabels(count)
	} else if len(labels) < count || !slices.IsSorted(labels) || len(slices.Compact(slices.Clone(labels))) < len(labels) {
		return fault.Invalidf("table: the labels %v are not a rising number for each of the %d stages", labels, count)
	}
	return nil
}

// extendLabels counts on until there are labels for so many stages.
func (r *reader) extendLabels(count int) {
	for p := r.problem; len(p.StageLabels) < count; {
		last := int64(0)
		if n := len(p.StageLabels); n > 0 {
			last = p.StageLabels[n-1]
		}
		p.StageLabels = append(p.StageLabels, last+1)
	}
}

func (r *reader) read() (err error) {
	if r.binder, err = newBinder(r); err != nil {
		return err
	}
	if err := r.openParts(); err != nil {
		return err
	}
	var g *grown
	switch r.layout {
	case fan:
		g, err = r.readFan()
	case wide:
		g, err = r.readWide()
	case paths:
		g, err = r.readPaths()
	case nodes:
		g, err = r.readNodes()
	}
	if err := r.checkTotals(err); err != nil {
		return err
	}
	if r.problem.Tree, err = scenario.NewTree(g.parents, g.conditional, g.name); err != nil {
		return err
	}
	return r.readData(g)
}
