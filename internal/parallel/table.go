package parallel

import "slices"

// Table has a run of numbers for each node that a process holds, of one width
// per stage, in one slice with the stages in order.
type Table struct {
	Data   []float64
	Share  Share
	widths []int
	starts []int
}

// NewTable returns a table of zeros, as wide in each stage as that stage's list.
func NewTable(share Share, lists [][]int) *Table {
	t := &Table{Share: share, starts: []int{0}}
	for stage, list := range lists {
		t.widths = append(t.widths, len(list))
		t.starts = append(t.starts, t.starts[stage]+len(list)*share.Nodes[stage].Len())
	}
	t.Data = make([]float64, t.starts[len(lists)])
	return t
}

// Offset returns where a node's numbers start in Data.
func (t *Table) Offset(stage, node int) int {
	return t.starts[stage] + (node-t.Share.Nodes[stage].First)*t.widths[stage]
}

// At returns a node's numbers.
func (t *Table) At(stage, node int) []float64 {
	at := t.Offset(stage, node)
	return t.Data[at : at+t.widths[stage] : at+t.widths[stage]]
}

// Stage returns the numbers of all held nodes of a stage.
func (t *Table) Stage(stage int) []float64 { return t.Data[t.starts[stage]:t.starts[stage+1]] }

// Trunk returns the numbers of the nodes that every process holds.
func (t *Table) Trunk() []float64 { return t.Data[:t.starts[t.Share.Trunk]] }

// Width returns how many numbers each node of a stage has.
func (t *Table) Width(stage int) int { return t.widths[stage] }

// Clone returns a table with its own copy of the data, or nil for nil.
func (t *Table) Clone() *Table {
	if t == nil {
		return nil
	}
	c := *t
	c.Data = slices.Clone(t.Data)
	return &c
}
