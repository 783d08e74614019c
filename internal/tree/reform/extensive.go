package reform

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Extensive returns the view that is one model, the extensive form. This process must
// hold the whole tree.
func (v *View) Extensive() *View {
	if v.Problem.Tree.Stages() == 1 && v.Problem.Risk.Weight == 0 && len(v.Problem.Expected) == 0 && len(v.Problem.Places) == 0 {
		return v
	}
	e := &extensive{from: v}
	m := v.Problem.Extensive()
	v.nameAfterNodes(m)
	e.to = v.then(scenario.Deterministic(m), e)
	return e.to
}

// nameAfterNodes ends the names of an extensive form in their nodes' names, not their numbers, for messages.
func (v *View) nameAfterNodes(m *model.Model) {
	tree := v.Problem.Tree
	variables, rows := m.Variables[len(v.Layout.Variables[0]):], m.Rows[len(v.Layout.Rows[0]):]
	for node := 1; node < tree.Nodes(); node++ {
		stage, suffix := tree.Stage(node), "@"+tree.Name(node)
		for k, j := range v.Layout.Variables[stage] {
			variables[k].Name = v.Problem.Model.Variables[j].Name + suffix
		}
		for k, i := range v.Layout.Rows[stage] {
			rows[k].Name = v.Problem.Model.Rows[i].Name + suffix
		}
		variables, rows = variables[len(v.Layout.Variables[stage]):], rows[len(v.Layout.Rows[stage]):]
	}
	if v.Problem.Risk.Weight == 0 {
		return
	}
	variables, rows = variables[len(variables)-tree.Scenarios():], rows[len(rows)-tree.Scenarios():]
	for s := range variables {
		name := tree.Name(tree.Leaf(s))
		variables[s].Name, rows[s].Name = "@excess@"+name, "@tail@"+name
	}
}

// extensive is the way back. The extensive form's variables and rows come node by node,
// and then the expected rows, and those of the risk measure.
type extensive struct{ from, to *View }

func (e *extensive) decisions(whole *parallel.Table) (*parallel.Table, error) {
	x := parallel.NewTable(e.from.Share, e.from.Layout.Variables)
	copy(x.Data, whole.Data)
	return x, nil
}

func (e *extensive) multipliers(whole *certificate.Multipliers) (*certificate.Multipliers, error) {
	p, y := e.from.Problem, e.from.NewMultipliers()
	rest := whole.Rows.Data[copy(y.Rows.Data, whole.Rows.Data):]
	rest = rest[copy(y.Expected, rest):]
	for k := range y.Tail {
		y.Tail[k] = -rest[k] / p.Risk.Weight
	}
	if len(y.Tangents.Data) == 0 {
		return y, nil
	}
	points := parallel.NewTable(e.from.Share, e.from.Layout.Variables)
	for k, j := range staged.Coupled(e.to.Problem)[0] {
		points.Data[j] = whole.Tangents.Data[k]
	}
	var path []int
	for stage, group := range staged.Coupled(p) {
		for n, end := p.Tree.StageNodes(stage); n < end; n++ {
			path = p.Tree.Path(n, path)
			for k, j := range group {
				position, _ := slices.BinarySearch(e.from.Layout.Variables[p.Stages[j]], j)
				y.Tangents.At(stage, n)[k] = points.At(p.Stages[j], path[p.Stages[j]])[position]
			}
		}
	}
	return y, nil
}
