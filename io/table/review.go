package table

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// review warns of values that the table seems to lack. watched marks the places
// which every scenario should set. A Go program is not told: it has read such tables in silence so far.
func (r *reader) review(watched []bool) error {
	if r.session == nil || r.warnOfLongTable() || r.gaps || len(r.src.Bind) == 0 || !slices.Contains(watched, true) {
		return nil
	}
	if r.cluster.Size() == 1 {
		return r.warnOfUnset(r.cluster, watched)
	}
	r.session.Reviews = append(r.session.Reviews, func(among parallel.Communicator) error { return r.warnOfUnset(among, watched) })
	return nil
}

// warnOfLongTable notices a table with a row for each name, whose rows are taken
// for scenarios: they set at most half of the places, on average.
func (r *reader) warnOfLongTable() bool {
	places := len(r.problem.Places)
	if r.id != absent || 2*r.values > r.rows*places || places < 2 || !slices.ContainsFunc(r.binder.bindings, func(b binding) bool { return b.varies() }) {
		return false
	}
	p, guess := r.parts[0], ""
	for index, name := range slices.Backward(p.names) {
		if !slices.Contains(p.indices, index) && name != "" {
			guess = ", such as " + fault.Quote(name) + ","
		}
	}
	r.warn(warning.RowPerScenario, "there is no scenario column, so each of the %d rows is a scenario.\nEach sets %.3g of the %d uncertain numbers, and keeps the model's for the rest.\nName the column that groups the rows%s in `scenarios.columns.scenario`.",
		r.rows, float64(r.values)/float64(r.rows), places, guess)
	return true
}

// warnOfUnset counts the places that some scenarios set and others leave to the model.
// Every process must call it.
func (r *reader) warnOfUnset(among parallel.Communicator, watched []bool) error {
	p := r.problem
	share, scenarios := parallel.ShareOf(p.Tree, among.Rank(), among.Size()), float64(p.Tree.Scenarios())
	covered := coverage(p, share)
	if err := among.Sum(covered); err != nil {
		return err
	}
	first, places, unset := absent, 0, 0.0
	for k, count := range covered {
		if watched[k] && count > 0 && count < scenarios {
			if places++; first == absent {
				first = k
			}
			unset += scenarios - count
		}
	}
	if places == 0 {
		return nil
	}
	leaf := []float64{-firstWithout(p, share, first)}
	if err := among.Max(leaf); err != nil {
		return err
	}
	place := p.Places[first]
	r.warn(warning.UnsetValues, "values are blank or have no row (%.0f, in %d of the %d uncertain numbers), so the model's own stand in.\nFor example, in scenario %s, %s stays %v.\n"+setMissing,
		unset, places, len(p.Places), fault.Quote(p.Tree.Name(int(-leaf[0]))), place.Describe(p.Model), place.Value(p.Model))
	return nil
}

// coverage counts, for each place, the scenarios of a share in which some node sets it.
func coverage(p *scenario.Problem, share parallel.Share) []float64 {
	covered, setters := make([]float64, len(p.Places)), make([]int32, len(p.Places))
	var changes []scenario.Change
	var visit func(stage, node int) float64
	visit = func(stage, node int) (leaves float64) {
		before := len(changes)
		changes = p.Data.Changes(node, changes)
		for _, c := range changes[before:] {
			setters[c.Place]++
		}
		child, end := p.Tree.Children(node)
		if child == end {
			leaves = 1
		}
		for ; child < end; child++ {
			if share.Nodes[stage+1].Has(child) {
				leaves += visit(stage+1, child)
			}
		}
		for _, c := range changes[before:] {
			if setters[c.Place]--; setters[c.Place] == 0 {
				covered[c.Place] += leaves
			}
		}
		changes = changes[:before]
		return leaves
	}
	visit(0, scenario.Root)
	return covered
}

// firstWithout returns the first leaf of a share on whose path no node sets a place, or infinity.
func firstWithout(p *scenario.Problem, share parallel.Share, place int) float64 {
	var changes []scenario.Change
	var search func(stage, node int) float64
	search = func(stage, node int) float64 {
		changes = p.Data.Changes(node, changes[:0])
		child, end := p.Tree.Children(node)
		switch {
		case !share.Nodes[stage].Has(node), slices.ContainsFunc(changes, func(c scenario.Change) bool { return c.Place == place }):
			return math.Inf(1)
		case child == end:
			return float64(node)
		}
		leaf := math.Inf(1)
		for ; child < end && math.IsInf(leaf, 1); child++ {
			leaf = search(stage+1, child)
		}
		return leaf
	}
	return search(0, scenario.Root)
}
