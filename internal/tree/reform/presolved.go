package reform

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/presolve"
	"github.com/phedge/phedge/internal/tree/certificate"
)

// Presolved returns the view without the rows and variables that presolve can remove. It
// keeps every integer variable.
func (v *View) Presolved() (*View, error) {
	among := v.among
	if v.Problem.Tree.Stages() == 1 {
		among = parallel.Alone{} // Every process has all of it.
	}
	r, err := presolve.Reduce(v.Problem, v.Layout, among, presolve.Options{})
	if r == nil || err != nil {
		return v, err
	}
	return v.then(r.Problem, presolved{r, v}), nil
}

type presolved struct {
	reduction *presolve.Reduction
	from      *View
}

func (p presolved) decisions(x *parallel.Table) (*parallel.Table, error) {
	return p.reduction.Decisions(x)
}

// Origin returns the stated problem's number of one of the view's variables, or −1 if there is
// none. The view must not be an extensive form.
func (v *View) Origin(variable int) int {
	if variable >= len(v.Problem.Model.Variables) {
		return -1
	}
	for ; v.from != nil && variable >= 0; v = v.from {
		if p, ok := v.back.(presolved); ok {
			variable = p.reduction.Variables[variable]
		}
	}
	return variable
}

// Restrict returns the view's plan for one of the stated problem. The view must have come
// about by presolve and by clearing round-off alone.
func (v *View) Restrict(x *parallel.Table) *parallel.Table {
	if v.from == nil {
		return x
	}
	x = v.from.Restrict(x)
	p, ok := v.back.(presolved)
	if !ok {
		return x
	}
	kept := parallel.NewTable(v.Share, v.Layout.Variables)
	for stage, nodes := range v.Share.Nodes {
		for k, j := range v.Layout.Variables[stage] {
			position, stated := slices.BinarySearch(v.from.Layout.Variables[stage], p.reduction.Variables[j])
			for n := nodes.First; n < nodes.End; n++ {
				if kept.At(stage, n)[k] = 1; stated { // The auxiliary variable is 1.
					kept.At(stage, n)[k] = x.At(stage, n)[position]
				}
			}
		}
	}
	return kept
}

func (p presolved) multipliers(y *certificate.Multipliers) (*certificate.Multipliers, error) {
	weight, err := p.from.costWeights(y.Tail)
	if err != nil {
		return nil, err
	}
	restored := *y
	restored.Rows, err = p.reduction.Multipliers(y.Rows, y.Expected, weight)
	return &restored, err
}

// costWeights returns the weight of each held node's costs, given the tail's.
func (v *View) costWeights(tail []float64) (func(node int) float64, error) {
	tree, share := v.Problem.Tree, v.Problem.Risk.Weight
	if share == 0 {
		return tree.Probability, nil
	}
	last := tree.Stages() - 1
	tails := parallel.NewTable(v.Share, slices.Repeat([][]int{{0}}, last+1))
	copy(tails.Stage(last), tail)
	for stage := last; stage > 0; stage-- {
		for n := v.Share.Nodes[stage].First; n < v.Share.Nodes[stage].End; n++ {
			tails.At(stage-1, tree.Parent(n))[0] += tails.At(stage, n)[0]
		}
	}
	var err error
	if last > 0 {
		err = v.among.Sum(tails.Trunk())
	}
	return func(node int) float64 {
		return (1-share)*tree.Probability(node) + share*tails.At(tree.Stage(node), node)[0]
	}, err
}
