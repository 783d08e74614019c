package table

import (
	"encoding/json"
	"slices"

	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
)

// rangeIndex is a column of evenly spaced whole numbers, which pandas describes
// in a Parquet file's metadata instead of storing it.
type rangeIndex struct {
	Kind, Name        string
	Start, Stop, Step int64
}

// pandasIndex returns a file's range index, if it has a name and fits the rows.
func pandasIndex(f *parquetfile.File) *rangeIndex {
	var described struct {
		// A stored index is listed by its name alone.
		Indices []json.RawMessage `json:"index_columns"`
	}
	text, _ := f.Lookup("pandas")
	x := new(rangeIndex)
	if json.Unmarshal([]byte(text), &described) != nil || len(described.Indices) != 1 || json.Unmarshal(described.Indices[0], x) != nil {
		return nil
	}
	if x.Kind != "range" || x.Name == "" || x.Step == 0 || slices.Contains(f.Names, x.Name) {
		return nil
	}
	// Another tool may have kept the metadata and dropped rows.
	count := (x.Stop - x.Start) / x.Step
	if (x.Stop-x.Start)%x.Step != 0 {
		count++
	}
	if count != f.Rows {
		return nil
	}
	return x
}

// supply takes over the slots that want this column, and returns a visit that fills them first.
func (x *rangeIndex) supply(column int, indices []int, cells []cell.Cell, visit func(row int) error) func(int) error {
	var slots []int
	for slot, index := range indices {
		if index == column {
			slots, indices[slot] = append(slots, slot), absent
		}
	}
	return func(row int) error {
		for _, slot := range slots {
			cells[slot] = cell.Cell{Kind: cell.Integer, Integer: x.Start + int64(row-1)*x.Step}
		}
		return visit(row)
	}
}
