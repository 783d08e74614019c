package table

import (
	"encoding/json"
	"fmt"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

const (
	metadataKey = "phedge.scenarios"
	// format is the version of the layout that Write writes.
	format = 1
	// nameColumn holds the nodes' names, which need not be distinct as identifiers must.
	nameColumn = "name"
)

// metadata is what a problem has beyond a table's rows and its variables' stages.
type metadata struct {
	Format int `json:"format"`
	// Stages exceeds the model's if the last have no variables.
	Stages int `json:"stages"`
	// RowStages gives the stage, from 0, of each row that comes later than all its variables.
	RowStages map[string]int `json:"row_stages,omitempty"`
}

// applyMetadata heeds what Write recorded, if it wrote the table.
func (r *reader) applyMetadata() error {
	text, p := r.parts[0].metadata, r.problem
	if text == "" || r.layout != nodes {
		return nil
	}
	const remedy = "convert the problem again"
	var data metadata
	err := json.Unmarshal([]byte(text), &data)
	if data.Format > format {
		return &fault.Input{Cause: fmt.Sprintf("the table is in format %d, but this phedge reads format %d", data.Format, format), Remedy: "use a newer phedge, or " + remedy}
	}
	garbled := &fault.Input{Cause: "the table's metadata under " + metadataKey + " are garbled", Remedy: remedy}
	if err != nil || data.Format < 1 || data.Stages > limits.TreeDepth {
		return garbled
	}
	r.extendLabels(data.Stages)
	r.name = r.use(column{name: nameColumn})
	if len(data.RowStages) == 0 {
		return nil
	}
	// A row that has since left the model needs no stage.
	p.RowStages = make([]int, len(p.Model.Rows))
	for i, row := range p.Model.Rows {
		if p.RowStages[i] = data.RowStages[row.Name]; p.RowStages[i] < 0 || p.RowStages[i] >= r.stages() {
			return garbled
		}
	}
	return nil
}
