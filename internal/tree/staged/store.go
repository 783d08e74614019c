package staged

import (
	"errors"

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
