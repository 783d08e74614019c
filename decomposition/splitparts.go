package decomposition

import (
	"fmt"
	"iter"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

// splitter gathers a model's variables into parts, as a forest of disjoint sets.
type splitter struct {
	model  *model.Model
	parent []int
	// hasRow and number describe a part at its root: whether it has rows of its
	// own, and its block or −1.
	hasRow []bool
	number []int
	// rowBlock is −1 for a linking row.
	rowBlock []int
	blocks   int
}

func newSplitter(m *model.Model) (*splitter, error) {
	if m == nil {
		return nil, &fault.Input{Cause: "the model is nil"}
	}
	if err := m.Validate(); err != nil {
		return nil, &fault.Input{Cause: err.Error()}
	}
	n := len(m.Variables)
	s := &splitter{model: m, parent: make([]int, n), hasRow: make([]bool, n), number: filled(n, -1), rowBlock: filled(len(m.Rows), -1)}
	for j := range s.parent {
		s.parent[j] = j
	}
	return s, nil
}

func (s *splitter) root(j int) int {
	for s.parent[j] != j {
		s.parent[j] = s.parent[s.parent[j]]
		j = s.parent[j]
	}
	return j
}

func (s *splitter) join(i, j int) {
	i, j = s.root(i), s.root(j)
	s.parent[j], s.hasRow[i] = i, s.hasRow[i] || s.hasRow[j]
}

// joinQuadratic lets variables without rows follow their quadratic terms.
func (s *splitter) joinQuadratic() error {
	for j := range s.parent {
		for i := range nonzeros(&s.model.Quadratic, j) {
			if a, b := s.root(i), s.root(j); a != b && s.hasRow[a] && s.hasRow[b] {
				return &fault.Input{
					Cause:  fmt.Sprintf("the quadratic term in %s and %s joins two blocks", s.variableName(j), s.variableName(i)),
					Remedy: "put both in one block, or use the method extensive",
				}
			}
			s.join(i, j)
		}
	}
	return nil
}

// numberRest gives each part that has no block yet the next one.
func (s *splitter) numberRest() {
	for j := range s.parent {
		if r := s.root(j); s.number[r] < 0 {
			s.number[r] = s.blocks
			s.blocks++
		}
	}
}

func (s *splitter) checkRow(i int) error {
	if i < 0 || i >= len(s.model.Rows) {
		return &fault.Input{Cause: fmt.Sprintf("there is no row number %d: the model has %d rows", i, len(s.model.Rows))}
	}
	return nil
}

func (s *splitter) rowName(i int) string      { return nameOrNumber(s.model.Rows[i].Name, i) }
func (s *splitter) variableName(j int) string { return nameOrNumber(s.model.Variables[j].Name, j) }

func nameOrNumber(name string, number int) string {
	if name == "" {
		return fmt.Sprint("number ", number)
	}
	return fault.Quote(name)
}

// nonzeros yields the rows and values of a column. A stored zero ties nothing together.
func nonzeros(s *model.Sparse, column int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		rows, values := s.Column(column)
		for k, i := range rows {
			if values[k] != 0 && !yield(int(i), values[k]) {
				return
			}
		}
	}
}

func filled(n, value int) []int { return slices.Repeat([]int{value}, n) }
