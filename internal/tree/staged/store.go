package staged

import (
	"errors"
	"strconv"

	"github.com/phedge/phedge/internal/engine"
)

// Save puts the form's units into a checkpoint, whose other numbers are in them.
// One process does so.
func (f *Form) Save(put engine.Put) {
	engine.PutVector(put, "scale/columns", 0, f.ColumnScale)
	engine.PutVector(put, "scale/rows", 0, f.RowScale)
	put("scale/cost", 0, []float64{f.CostScale})
}

func (f *Form) restoreScale(c engine.Checkpoints) error {
	cost := []float64{1}
	err := errors.Join(engine.ReadVector(c, "scale/columns", 0, f.ColumnScale), engine.ReadVector(c, "scale/rows", 0, f.RowScale),
		engine.ReadVector(c, "scale/cost", 0, cost))
	f.CostScale = cost[0]
	return err
}

// Save puts the table into a checkpoint. The first process stores the trunk.
func (t *Table) Save(put engine.Put, name string, rank int) {
	for stage, width := range t.widths {
		if rank == 0 || stage >= t.share.Trunk {
			engine.PutVector(put, name+"/"+strconv.Itoa(stage), t.share.Nodes[stage].First*width, t.Stage(stage))
		}
	}
}

// Restore fills the table from a checkpoint.
func (t *Table) Restore(c engine.Checkpoints, name string) error {
	for stage, width := range t.widths {
		if err := engine.ReadVector(c, name+"/"+strconv.Itoa(stage), t.share.Nodes[stage].First*width, t.Stage(stage)); err != nil {
			return err
		}
	}
	return nil
}
