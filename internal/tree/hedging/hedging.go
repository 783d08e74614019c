// Package hedging is the iteration of progressive hedging, SALA and ADA on a
// scenario tree. In all three, each scenario minimises
//
//	f_s(x) + w_s·x + ½‖x − a_s‖²_ρ
//
// for prices w and targets a; a [Scheme] says how those follow from the answers.
//
// A vector has one entry per scenario and hedged column. The entries that the
// scenarios of one node must agree on share a slot, and the penalty ρ is kept by
// slot: were it to differ within one, the prices would not average to zero.
package hedging

import (
	"errors"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/penalty"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// Options configure the iteration.
type Options struct {
	Scheme Scheme
	Solver solver.Kind
	// Penalty, if positive, is the first ρ of every variable in the model's units,
	// and all variables before the last stage are hedged. Otherwise only those
	// that a later stage uses are: the rest then follow by themselves.
	Penalty float64
	// Fixed keeps ρ as it starts.
	Fixed bool
	// Bundles is how many subproblems there are at first, or 0 for one for each scenario.
	Bundles int
}

// Method is the state of the iteration. All processes must make the same calls.
type Method struct {
	// Centre is the mean of the last answers in each slot, and Scale a typical size.
	Centre, Scale *parallel.Table
	// Cuts has, after a pass without bundles over a two-stage linear problem, an optimality cut: a plane below
	// each scenario's second-stage cost: a constant, then a slope on the state.
	Cuts []float64
	// Duals has the scenarios' multipliers in the last pass that gave a bound or Cuts,
	// summed at each node. No later pass changes the table.
	Duals *parallel.Table
	// Prices has the last step's price on each Expected column.
	Prices []float64
	// Allocation has, scenario by scenario, values for those columns that meet their limits.
	Allocation []float64
	// Value is the mean cost of the last answers.
	Value float64
	// Estimate would be a lower bound if no optimal decision lay further from
	// Centre than its own size. It is no proof.
	Estimate float64
	// StepWork is the work of the last step.
	StepWork float64

	// state has the penalty in the model's units.
	state engine.State

	form    *staged.Form
	workers *parallel.Workers
	options Options
	leaves  parallel.Span
	// hedged lists each stage's hedged columns, and columns all of them in turn.
	// The root's end with the Expected columns, at entries and slots in expected.
	hedged   [][]int
	columns  []int
	expected parallel.Span
	slots    []int32
	// weight is each scenario's probability, and mass each slot's.
	weight          []float64
	mass, rho, mean *parallel.Table

	// inside marks the slots that lie within a bundle, or is nil.
	inside []bool
	// subspace is that of the scenarios held, which have heldMass in the trunk's slots.
	subspace *scenario.Subspace
	heldMass []float64
	v        Vectors
	metric   []float64
	// support is what the expected rows' limits are worth at the last prices.
	support float64
	passes
	automatic penalty.Automatic
	// epochTarget and epochPrice are a and w when the epoch began.
	epochTarget, epochPrice []float64
}

// leastWeight stands in for a probability of zero, so that every slot has a mean.
const leastWeight = 1e-150

// New prepares the iteration on a form of at least two stages.
func New(f *staged.Form, workers *parallel.Workers, o Options) (*Method, error) {
	h := &Method{form: f, workers: workers, options: o, leaves: f.Share.Nodes[f.Last()]}
	h.state = engine.State{Primal: math.NaN(), Dual: math.NaN(), Penalty: math.NaN()}
	h.Prices, h.Allocation = make([]float64, len(f.Expected)), make([]float64, h.leaves.Len()*len(f.Expected))
	h.chooseColumns()
	for _, table := range []**parallel.Table{&h.Centre, &h.Scale, &h.mass, &h.rho, &h.mean} {
		*table = parallel.NewTable(f.Share, h.hedged)
	}
	width := len(h.columns)
	h.weight, h.slots = make([]float64, h.leaves.Len()), make([]int32, h.leaves.Len()*width)
	h.v = Vectors{X: make([]float64, len(h.slots)), Scratch: make([]float64, len(h.slots)), Project: h.project}
	for s := range h.weight {
		node := h.leaves.First + s
		h.weight[s] = max(f.Tree.Probability(node), leastWeight)
		end := (s + 1) * width
		for stage := f.Last() - 1; stage >= 0; stage-- {
			node, end = f.Tree.Parent(node), end-len(h.hedged[stage])
			first := h.mass.Offset(stage, node)
			for k := range h.hedged[stage] {
				h.slots[end+k] = int32(first + k)
				h.mass.Data[first+k] += h.weight[s]
			}
		}
	}
	h.chunk = staged.ChunkSize(h.leaves.Len())
	if f.Last() == 1 && !f.Quadratic() && len(f.Expected) == 0 {
		h.Cuts = make([]float64, h.leaves.Len()*(1+len(f.State[1])))
	}
	h.Rebundle(o.Bundles)
	return h, errors.Join(h.findSubspace(), workers.Sum(h.mass.Trunk()))
}

// State implements [engine.Method].
func (h *Method) State() engine.State { return h.state }

func (h *Method) chooseColumns() {
	f := h.form
	h.hedged = make([][]int, len(f.Columns))
	for stage := range f.Last() {
		h.hedged[stage] = slices.Clone(f.Linking[stage])
		for _, j := range f.Columns[stage] {
			if _, linking := slices.BinarySearch(f.Linking[stage], j); !linking && h.options.Penalty > 0 {
				h.hedged[stage] = append(h.hedged[stage], j)
			}
		}
	}
	h.expected = parallel.Span{First: len(h.hedged[0]), End: len(h.hedged[0]) + len(f.Expected)}
	for _, e := range f.Expected {
		h.hedged[0] = append(h.hedged[0], e.Column)
	}
	h.columns = slices.Concat(h.hedged...)
}

// entries returns the run of entries of the s-th scenario held.
func (h *Method) entries(s int) (first, end int) { return s * len(h.columns), (s + 1) * len(h.columns) }

// owned returns the slots that this process counts in a sum over all slots:
// every process holds the trunk, and the first speaks for it.
func (h *Method) owned() parallel.Span {
	if h.workers.Rank() == 0 {
		return parallel.Span{End: len(h.mass.Data)}
	}
	return parallel.Span{First: len(h.mass.Trunk()), End: len(h.mass.Data)}
}
