package decomposition

import (
	"fmt"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

// Partition is a model in blocks. Its lists index the model, in rising order.
type Partition struct {
	// Problem has one [ModelBlock] for each entry of Variables and Rows, named
	// 1, 2 and so on.
	Problem *BlockProblem
	// Variables and Rows list what each block holds.
	Variables, Rows [][]int
	// Linking lists the rows of Problem.
	Linking []int
}

// Split divides a model into the connected parts that remain without the
// linking rows, in the order of their first variables. A variable that occurs
// in no other row is a part by itself, unless a quadratic term ties it to one.
// A row without variables counts as linking. A quadratic term that joins the
// rows of two parts is an error.
func Split(m *model.Model, linkingRows []int) (*Partition, error) {
	s, err := newSplitter(m)
	if err != nil {
		return nil, err
	}
	linking := make([]bool, len(m.Rows))
	for _, i := range linkingRows {
		if err := s.checkRow(i); err != nil {
			return nil, err
		}
		linking[i] = true
	}
	first := filled(len(m.Rows), -1)
	for j := range m.Variables {
		for i := range nonzeros(&m.Matrix, j) {
			switch {
			case linking[i]:
				continue
			case first[i] < 0:
				first[i] = j
			}
			s.join(first[i], j)
			s.hasRow[s.root(j)] = true
		}
	}
	if err := s.joinQuadratic(); err != nil {
		return nil, err
	}
	s.numberRest()
	for i, j := range first {
		if j >= 0 {
			s.rowBlock[i] = s.number[s.root(j)]
		}
	}
	return s.partition(), nil
}

// SplitAs divides a model into blocks with the given rows; all others are
// linking. Each variable goes with its rows. Those that occur in linking rows
// only form further blocks, as in [Split]. A variable or a quadratic term that
// joins two blocks is an error.
func SplitAs(m *model.Model, blockRows [][]int) (*Partition, error) {
	s, err := newSplitter(m)
	if err != nil {
		return nil, err
	}
	s.blocks = len(blockRows)
	for b, rows := range blockRows {
		for _, i := range rows {
			if err := s.checkRow(i); err != nil {
				return nil, err
			}
			if other := s.rowBlock[i]; other >= 0 && other != b {
				return nil, &fault.Input{Cause: fmt.Sprintf("row %s is in blocks %d and %d", s.rowName(i), other+1, b+1), Remedy: "list it once"}
			}
			s.rowBlock[i] = b
		}
	}
	first := filled(s.blocks, -1)
	for j := range m.Variables {
		own := -1
		for i := range nonzeros(&m.Matrix, j) {
			switch {
			case s.rowBlock[i] < 0:
			case own < 0:
				own = i
			case s.rowBlock[i] != s.rowBlock[own]:
				return nil, &fault.Input{
					Cause: fmt.Sprintf("variable %s joins two blocks: it is in row %s of block %d and row %s of block %d",
						s.variableName(j), s.rowName(own), s.rowBlock[own]+1, s.rowName(i), s.rowBlock[i]+1),
					Remedy: "make one of these rows a linking row, or merge the blocks",
				}
			}
		}
		if own >= 0 {
			b := s.rowBlock[own]
			if first[b] < 0 {
				first[b] = j
			}
			s.join(first[b], j)
			s.hasRow[s.root(j)] = true
		}
	}
	if err := s.joinQuadratic(); err != nil {
		return nil, err
	}
	for b, j := range first {
		if j >= 0 {
			s.number[s.root(j)] = b
		}
	}
	s.numberRest()
	return s.partition(), nil
}

// partition builds the blocks once every variable and row has its number.
func (s *splitter) partition() *Partition {
	m := s.model
	p := &Partition{
		Problem:   &BlockProblem{Sense: m.Sense, Constant: m.Constant},
		Variables: make([][]int, s.blocks), Rows: make([][]int, s.blocks),
	}
	rowPlace, place := make([]int, len(m.Rows)), make([]int, len(m.Variables))
	for i, b := range s.rowBlock {
		list := &p.Linking
		if b >= 0 {
			list = &p.Rows[b]
		} else {
			p.Problem.Rows = append(p.Problem.Rows, m.Rows[i])
		}
		rowPlace[i], *list = len(*list), append(*list, i)
	}
	for j := range m.Variables {
		b := s.number[s.root(j)]
		place[j], p.Variables[b] = len(p.Variables[b]), append(p.Variables[b], j)
	}
	for b, variables := range p.Variables {
		block := ModelBlock{Name: strconv.Itoa(b + 1), Model: &model.Model{Sense: m.Sense}}
		for _, i := range p.Rows[b] {
			block.Model.Rows = append(block.Model.Rows, m.Rows[i])
		}
		var own, quadratic []model.Entry
		for column, j := range variables {
			block.Model.Variables = append(block.Model.Variables, m.Variables[j])
			for i, value := range nonzeros(&m.Matrix, j) {
				if e := (model.Entry{Row: rowPlace[i], Column: column, Value: value}); s.rowBlock[i] < 0 {
					block.Coupling = append(block.Coupling, e)
				} else {
					own = append(own, e)
				}
			}
			for i, value := range nonzeros(&m.Quadratic, j) {
				quadratic = append(quadratic, model.Entry{Row: place[i], Column: column, Value: value})
			}
		}
		block.Model.Matrix = model.NewSparse(len(variables), own)
		if len(quadratic) > 0 {
			block.Model.Quadratic = model.NewSparse(len(variables), quadratic)
		}
		p.Problem.Blocks = append(p.Problem.Blocks, block)
	}
	return p
}
