package benders

import (
	"errors"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// save stores the bounds and the incumbent.
func (f *Findings) save(put engine.Put, rank int) {
	if rank == 0 {
		put("plan/bounds", 0, append([]float64{f.Lower, f.Upper}, f.Prices...))
	}
	if f.Incumbent != nil {
		engine.PutTable(put, "plan/decisions", f.Incumbent.X, rank)
		engine.PutTable(put, "plan/prices", f.Incumbent.Dual, rank)
	}
}

func (f *Findings) restore(c engine.Checkpoints, form *staged.Form) error {
	numbers := make([]float64, 2+len(f.Prices))
	if err := engine.ReadVector(c, "plan/bounds", 0, numbers); err != nil {
		return err
	}
	f.Lower, f.Upper = numbers[0], numbers[1]
	copy(f.Prices, numbers[2:])
	if math.IsInf(f.Upper, 1) {
		return nil
	}
	f.Incumbent = form.NewPlan()
	return errors.Join(engine.ReadTable(c, "plan/decisions", f.Incumbent.X), engine.ReadTable(c, "plan/prices", f.Incumbent.Dual))
}

// Save puts the findings and the cuts into a checkpoint. A node's piece holds,
// for each cut, its group, culprit, bound and length, and then its entries.
func (m *Nested) Save(put engine.Put) {
	rank := m.workers.Rank()
	m.save(put, rank)
	if rank == 0 {
		put("cuts/radii", 0, []float64{m.root.radius, m.root.reach})
	}
	var data []float64
	for _, st := range m.stages {
		for k := 0; k < len(st.nodes) && (rank == 0 || st.number >= m.form.Share.Trunk); k++ {
			data = append(data[:0], float64(st.groups))
			for c, row := range st.nodes[k].rows {
				cut := st.nodes[k].cuts[c]
				data = append(data, float64(cut.group), float64(cut.culprit), row.Lower, float64(len(row.Index)))
				for e, j := range row.Index {
					data = append(data, float64(j), row.Value[e])
				}
			}
			put("cuts/rows", st.span.First+k, data)
			data = append(data[:0], float64(st.nodes[k].serial))
			for _, c := range st.nodes[k].cuts {
				data = append(data, float64(c.proof.serial))
			}
			if !m.unproven {
				put("cuts/serials", st.span.First+k, data)
			}
		}
	}
	m.saveProofs(put)
}

var errCuts = errors.New("the checkpoint's cuts do not fit the problem; run without --resume to start afresh")

// Restore continues from a checkpoint.
func (m *Nested) Restore(c engine.Checkpoints) error {
	radii := make([]float64, 2)
	if err := errors.Join(m.restore(c, m.form), engine.ReadVector(c, "cuts/radii", 0, radii)); err != nil {
		return err
	}
	m.root.radius, m.root.reach = radii[0], radii[1]
	err := c.Read("cuts/rows", func(n int, data []float64) error {
		if n < 0 || n >= m.form.Tree.Leaf(0) || len(data) == 0 {
			return errCuts
		}
		// Cuts for another grouping of the children are of no use, and can be found again.
		if st := m.stages[m.form.Tree.Stage(n)]; st.span.Has(n) && int(data[0]) == st.groups {
			return st.restoreCuts(&st.nodes[n-st.span.First], data[1:])
		}
		return nil
	})
	if err != nil {
		return err
	}
	all := proofs{}
	m.unproven = true
	return errors.Join(m.restoreProofs(c, all), c.Read("cuts/serials", func(n int, serials []float64) error {
		if n < 0 || n >= m.form.Tree.Leaf(0) || len(serials) == 0 {
			return errCuts
		}
		m.unproven = false
		if st := m.stages[m.form.Tree.Stage(n)]; st.span.Has(n) {
			nd := &st.nodes[n-st.span.First]
			nd.serial = int(serials[0])
			for k := range min(len(nd.cuts), len(serials)-1) {
				nd.cuts[k].proof = all.of(n, int(serials[1+k]))
			}
		}
		return nil
	}))
}

func (st *stage) restoreCuts(nd *node, data []float64) error {
	for len(data) >= 4 {
		c, length := cut{group: int(data[0]), culprit: int(data[1]), proof: &proof{}}, int(data[3])
		if c.group < feasibility || c.group >= len(nd.covered) || length < 0 || length > (len(data)-4)/2 {
			return errCuts
		}
		row := qp.Row{Lower: data[2], Upper: math.Inf(1)}
		for data = data[4:]; length > 0; data, length = data[2:], length-1 {
			if !(data[0] >= 0 && int(data[0]) < st.incoming+st.own+st.groups) {
				return errCuts
			}
			row.Index, row.Value = append(row.Index, int32(data[0])), append(row.Value, data[1])
		}
		if c.group != feasibility {
			nd.covered[c.group] = true
		}
		nd.add(row, c)
	}
	return nil
}
