package recourse

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// LeastSlack is the violation, relative to 1 + the size of a row's continuous terms, that
// is put down to a plan's rounding rather than to the plan.
const LeastSlack = 1e-7

// MeanModel returns the model with each place at its mean over the scenarios.
// Every process must call it.
func MeanModel(p *scenario.Problem, cluster parallel.Communicator) (*model.Model, error) {
	// Averaging the departures from the root's data keeps a number that no
	// scenario changes exactly as it is.
	root, values, mean := make([]float64, len(p.Places)), make([]float64, len(p.Places)), make([]float64, len(p.Places))
	p.Values(root, 0)
	for k, v := range root {
		if math.IsInf(v, 0) {
			root[k] = 0
		}
	}
	leaves := OwnLeaves(p.Tree, cluster)
	for leaf := leaves.First; leaf < leaves.End; leaf++ {
		if probability := p.Tree.Probability(leaf); probability > 0 {
			p.Values(values, leaf)
			for k, v := range values {
				mean[k] += probability * (v - root[k])
			}
		}
	}
	err := cluster.Sum(mean)
	for k := range mean {
		mean[k] += root[k]
	}
	r := newRealisation(p)
	r.put(mean)
	return r.model, err
}

// OwnLeaves returns this process's leaves. A lone root is rank 0's.
func OwnLeaves(tree *scenario.Tree, cluster parallel.Communicator) parallel.Span {
	if tree.Stages() == 1 && cluster.Rank() > 0 {
		return parallel.Span{}
	}
	return parallel.ShareOf(tree, cluster.Rank(), cluster.Size()).Nodes[tree.Stages()-1]
}

// Pinned is a problem with its first stage fixed at a plan.
type Pinned struct {
	problem *scenario.Problem
	layout  scenario.Layout
	// mean is the mean model, whose first stage is the true one.
	mean *model.Model
	// plan has an entry for each variable, of which the first stage's count.
	plan []float64
	// activity has the plan's terms in each row.
	activity []proof.Activity
	switches implied.Switches
}

// Pin fixes the first stage of a problem, with that mean model, at a plan.
func Pin(p *scenario.Problem, mean *model.Model, plan []float64) *Pinned {
	f := &Pinned{problem: p, layout: p.Layout(), mean: mean, plan: plan, activity: make([]proof.Activity, len(mean.Rows)), switches: implied.FindSwitches(mean)}
	for _, j := range f.layout.Variables[0] {
		rows, values := mean.Matrix.Column(j)
		for k, i := range rows {
			f.activity[i].AddTerm(values[k], plan[j], f.isExact(j))
		}
	}
	return f
}

// isExact reports whether a variable is one of the plan's whole numbers.
func (f *Pinned) isExact(j int) bool {
	return f.problem.Stages[j] == 0 && (f.problem.Model.Variables[j].Integer || f.switches.IsOn(j, f.plan[j]))
}

// broken names a bound or row of the first stage that the plan misses by more
// than the slack, if there is one.
func (f *Pinned) broken(slack float64) string {
	for _, j := range f.layout.Variables[0] {
		if v, x := f.mean.Variables[j], f.plan[j]; max(v.Lower-x, x-v.Upper) > slack*(1+proof.TermSize(1, x, v.Integer)) {
			return "the bounds of " + v.Name
		} else if v.Integer && x != math.Round(x) {
			return "the integrality of " + v.Name
		}
	}
	for _, i := range f.layout.Rows[0] {
		if a := &f.activity[i]; f.switches.Weigh(i, a.Outside(f.mean.Rows[i].Bounds()), a.Size) > slack*(1+a.Size) {
			return "row " + f.mean.Rows[i].Name
		}
	}
	return ""
}

// Recourse returns the problem of the later stages. The first stage's own rows and bounds are lifted, its
// integer variables are moved to the right-hand sides, and the later rows in which the plan takes part are
// widened by the slack.
func (f *Pinned) Recourse(slack float64) *scenario.Problem {
	if !slices.ContainsFunc(f.layout.Variables[0], f.isExact) {
		return f.withSamePlaces(slack)
	}
	return reform.WithIntegersMoved(f.withSamePlaces(slack), f.isExact)
}

// withSamePlaces is Recourse with the integer variables left in the rows, so that the places keep their meaning.
func (f *Pinned) withSamePlaces(slack float64) *scenario.Problem {
	p, m := *f.problem, *f.problem.Model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	for _, j := range f.layout.Variables[0] {
		m.Variables[j].Lower, m.Variables[j].Upper, m.Variables[j].Integer = f.plan[j], f.plan[j], false
	}
	shifts := make([]float64, len(m.Rows))
	for i := range m.Rows {
		if a := &f.activity[i]; a.Terms > 0 && slack > 0 {
			shifts[i] = widen(&m.Rows[i], slack*(1+a.Size)/f.switches.Weigh(i, 1, 0))
		}
	}
	for _, i := range f.layout.Rows[0] {
		m.Rows[i] = model.Row{Name: m.Rows[i].Name, Relation: model.AtMost, RHS: math.Inf(1)}
	}
	data := shiftedData{Data: p.Data, shift: make([]float64, len(p.Places))}
	for k, place := range p.Places {
		switch first := f.layout.PlaceStages[k] == 0; {
		case place.Kind == scenario.Coefficient || place.Kind == scenario.Cost:
		case first && (place.Kind != scenario.RHS || !slices.Contains(p.Expected, place.Row)):
			data.shift[k] = math.NaN()
		case place.Kind == scenario.RHS:
			data.shift[k] = shifts[place.Row]
		}
	}
	if p.Model = &m; p.Data != nil {
		p.Data = data
	}
	return &p
}

// widen moves a row's bounds apart by margin on each side, and returns how far
// its right-hand side went.
func widen(row *model.Row, margin float64) (shift float64) {
	if row.Relation == model.Equal {
		row.Relation, row.Range = model.AtMost, 2*margin
	} else if row.Range > 0 {
		row.Range += 2 * margin
	}
	if shift = margin; row.Relation == model.AtLeast {
		shift = -margin
	}
	row.RHS += shift
	return shift
}

// shiftedData adds a shift to the changes of each place, or drops them if it is NaN.
type shiftedData struct {
	scenario.Data
	shift []float64
}

func (d shiftedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	kept := len(buf)
	buf = d.Data.Changes(node, buf)
	for _, c := range buf[kept:] {
		if shift := d.shift[c.Place]; !math.IsNaN(shift) {
			buf[kept] = scenario.Change{Place: c.Place, Value: c.Value + shift}
			kept++
		}
	}
	return buf[:kept]
}
