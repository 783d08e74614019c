package staged

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Audit is what a plan comes to when it is put into the problem as stated,
// with no scaling and no auxiliary variables.
type Audit struct {
	// Costs has the total of each scenario that this process holds.
	Costs []float64
	// Objective weighs Mean and CVaR as the problem's risk measure says.
	Objective, Mean, CVaR float64
	// Terms is the mean size of the terms that add up to a cost.
	Terms float64
	// Violation is the largest of any row or bound, relative to 1 + its terms.
	Violation float64
}

// Check audits decisions given in the model's units. Every process must call it.
func Check(p *scenario.Problem, layout scenario.Layout, workers *parallel.Workers, x *parallel.Table) (Audit, error) {
	if p.Tree.Stages() == 1 {
		// The one scenario is the trunk, so a sum would count it in every process.
		workers = parallel.NewWorkers(1, nil)
	}
	leaves := x.Share.Nodes[p.Tree.Stages()-1]
	size := ChunkSize(leaves.Len())
	chunks := (leaves.Len() + size - 1) / size
	a := Audit{Costs: make([]float64, leaves.Len())}
	// Per chunk: the mean cost and its terms, then each expected row's value, size and right-hand side.
	width := 2 + 3*len(p.Expected)
	sums, worst := make([]float64, (chunks+1)*width), make([]float64, chunks+1)
	auditors := make([]*auditor, workers.Count())
	err := workers.Each(context.Background(), chunks, func(_ context.Context, worker, chunk int) error {
		if auditors[worker] == nil {
			auditors[worker] = newAuditor(p, layout)
		}
		au, sum := auditors[worker], sums[(chunk+1)*width:][:width]
		for k := chunk * size; k < min((chunk+1)*size, leaves.Len()); k++ {
			cost, violation := au.scenario(x, leaves.First+k)
			a.Costs[k], worst[chunk] = cost, max(worst[chunk], violation)
			probability := p.Tree.Probability(leaves.First + k)
			sum[0] += probability * cost
			sum[1] += probability * au.terms
			for e, i := range p.Expected {
				sum[2+3*e] += probability * au.value[i]
				sum[3+3*e] += probability * au.size[i]
				sum[4+3*e] += probability * au.model.Rows[i].RHS
			}
		}
		return nil
	})
	if err != nil {
		return a, err
	}
	for k, v := range sums[width:] {
		sums[k%width] += v
	}
	worst[0] = slices.Max(worst)
	if err := workers.Sum(sums[:width]); err != nil {
		return a, err
	}
	if err := workers.Max(worst[:1]); err != nil {
		return a, err
	}
	a.Mean, a.Terms, a.Violation = sums[0], sums[1], worst[0]
	for e, i := range p.Expected {
		row := p.Model.Rows[i]
		row.RHS = sums[4+3*e]
		lower, upper := row.Bounds()
		a.Violation = max(a.Violation, violation(sums[2+3*e], lower, upper, sums[3+3*e]))
	}
	a.CVaR, err = tailMean(p, workers, leaves, a)
	a.Objective = a.Mean + p.Risk.Weight*(a.CVaR-a.Mean)
	return a, err
}

func violation(value, lower, upper, size float64) float64 {
	if value >= lower && value <= upper {
		return 0
	}
	return max(lower-value, value-upper) / (1 + size)
}

// auditor puts scenario after scenario into its own copy of the model.
type auditor struct {
	problem        *scenario.Problem
	layout         scenario.Layout
	reader         *Reader
	model          model.Model
	entry          []int // of each coefficient among the places
	expected       []bool
	x, value, size []float64
	terms          float64
}

func newAuditor(p *scenario.Problem, layout scenario.Layout) *auditor {
	m := *p.Model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	entries := entriesOf(&m.Matrix)
	for _, place := range p.Places {
		if place.Kind == scenario.Coefficient {
			entries = append(entries, model.Entry{Row: place.Row, Column: place.Variable})
		}
	}
	m.Matrix = model.NewSparse(len(m.Variables), entries)
	a := &auditor{
		problem: p, layout: layout, reader: NewReader(p), model: m,
		entry: make([]int, len(p.Places)), expected: make([]bool, len(m.Rows)),
		x: make([]float64, len(m.Variables)), value: make([]float64, len(m.Rows)), size: make([]float64, len(m.Rows)),
	}
	for k, place := range p.Places {
		if place.Kind == scenario.Coefficient {
			a.entry[k] = m.Matrix.Find(place.Row, place.Variable)
		}
	}
	for _, i := range p.Expected {
		a.expected[i] = true
	}
	return a
}

// scenario returns the cost and the violation on the path to a leaf.
func (a *auditor) scenario(x *parallel.Table, leaf int) (cost, worst float64) {
	m, last := &a.model, len(a.layout.Variables)-1
	for k, v := range a.reader.At(last, leaf) {
		if place := a.problem.Places[k]; place.Kind == scenario.Coefficient {
			m.Matrix.Value[a.entry[k]] = v
		} else {
			set(m, place, v)
		}
	}
	for stage, node := last, leaf; stage >= 0; stage, node = stage-1, a.problem.Tree.Parent(node) {
		own := x.At(stage, node)
		for k, j := range a.layout.Variables[stage] {
			a.x[j] = own[k]
		}
	}
	clear(a.value)
	clear(a.size)
	a.terms = math.Abs(m.Constant)
	for j, v := range a.x {
		if w := violation(v, m.Variables[j].Lower, m.Variables[j].Upper, math.Abs(v)); w != 0 {
			worst = max(worst, w)
		}
		if v == 0 {
			continue
		}
		a.terms += math.Abs(m.Variables[j].Cost * v)
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			a.value[i] += values[k] * v
			a.size[i] += math.Abs(values[k] * v)
		}
	}
	for i := range m.Rows {
		lower, upper := m.Rows[i].Bounds()
		if w := violation(a.value[i], lower, upper, a.size[i]); w != 0 && !a.expected[i] {
			worst = max(worst, w)
		}
	}
	return m.Objective(a.x), worst
}

func set(m *model.Model, place scenario.Place, v float64) {
	switch place.Kind {
	case scenario.RHS:
		m.Rows[place.Row].RHS = v
	case scenario.Cost:
		m.Variables[place.Variable].Cost = v
	case scenario.Lower:
		m.Variables[place.Variable].Lower = v
	case scenario.Upper:
		m.Variables[place.Variable].Upper = v
	case scenario.Coefficient:
	}
}
