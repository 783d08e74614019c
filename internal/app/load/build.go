package load

import (
	"context"
	"fmt"
	"slices"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/scenario"
)

// build applies `scenarios.independent` and `sample` to the tree of the files.
func (p *Problem) build() (err error) {
	c := p.Config
	switch {
	case c.Independent:
		err = p.takeApart()
	case c.Has("sample") && !c.Has("smps"):
		p.Problem, err = p.Sampled(c.Sample)
		err = c.Locate("sample", err)
	}
	if c.Has("sample") {
		p.Sample = p.Problem
	}
	return err
}

// takeApart makes the stages independent. If a reduction is to choose their outcomes, the paths stay until then.
func (p *Problem) takeApart() error {
	const key = "scenarios.independent"
	c := p.Config
	if stages := p.Tree.Stages(); stages < 3 {
		return c.Fault(key, fmt.Sprintf("it needs paths with data in several stages, but this problem has only %d, so all is learnt at once", stages),
			"give the model three stages or more, and the table a column of stages or a column for each; or remove the key")
	}
	if err := p.Validate(); err != nil {
		return err
	}
	if p.Paths = p.Problem; c.Has("reduce") && !c.Has("sample") {
		return nil
	}
	stages, err := p.Independent()
	if err != nil {
		return c.Locate(key, err)
	}
	if c.Has("sample") {
		p.Problem, err = stages.Sampled(c.Sample)
		return c.Locate("sample", err)
	}
	p.Problem, err = stages.Problem()
	return c.Locate(key, err)
}

// Weigh returns the config's reduction with its metric. The settings are those of
// [decomposition.CostMetric], and every process of their cluster must call it.
func (p *Problem) Weigh(ctx context.Context, s decomposition.Settings) (r scenario.Reduce, err error) {
	r = p.Config.Reduce
	r.Metric, err = decomposition.CostMetric(ctx, p.Problem, r, s)
	return r, p.Config.Locate("reduce", err)
}

// Reduce replaces the tree by a reduced one. It involves no other process.
func (p *Problem) Reduce(ctx context.Context, r scenario.Reduce) error {
	return p.Config.Locate("reduce", p.reduce(ctx, r))
}

func (p *Problem) reduce(ctx context.Context, r scenario.Reduce) error {
	reduced := p.Reduced
	if c := p.Config; c.Independent && !c.Has("sample") {
		stages, err := p.Independent()
		if err != nil {
			return err
		}
		reduced = stages.Reduced
	}
	reduction, err := reduced(ctx, r)
	if err != nil {
		return err
	}
	if p.Paths == nil {
		p.Paths = p.Problem
	}
	p.Problem, p.Reduction, p.Weights = reduction.Problem, reduction, r.Metric.Weights
	return nil
}

// Recall is Reduce for the reduction that an earlier run recorded, with so many scenarios
// added. It solves nothing, and refuses a record that the config cannot have led to.
func (p *Problem) Recall(ctx context.Context, kept []int, added int) (*scenario.Problem, error) {
	r := p.Config.Reduce
	private.Set(&r, kept)
	if err := p.reduce(ctx, r); err != nil {
		return nil, err
	}
	if n := p.Tree.Scenarios(); p.Tree.Stages() == 2 && n-added > r.Count[0] {
		return nil, fault.Invalidf("it keeps %d scenarios, where the count is %d and %d were added", n, r.Count[0], added)
	}
	return p.Problem, nil
}

// TreeNotes tell how the tree was built from the scenarios given.
func (p *Problem) TreeNotes() (notes []string) {
	if p.Config.Independent {
		notes = append(notes, fmt.Sprintf("The stages are independent: each has the outcomes of all %d paths, whatever came before, so any persistence, such as a drought's, is lost.", p.Paths.Tree.Scenarios()))
	}
	r := p.Reduction
	if r == nil {
		return notes
	}
	from := r.Original.Tree.Scenarios()
	switch {
	case p.Config.Independent && !p.Config.Has("sample") && r.Exhausted > 0:
		return append(notes, fmt.Sprintf("Stage %d has fewer outcomes than the count of `reduce`, and keeps them all.", p.StageLabel(r.Exhausted)))
	case p.Config.Independent && !p.Config.Has("sample"):
		return append(notes, "The outcomes are reduced: the objective and the bounds are those of the outcomes kept.")
	case r.Problem == r.Original && (p.Tree.Stages() > 2 || p.Config.Reduce.Count[0] >= from):
		notes = append(notes, fmt.Sprintf("The count of `reduce` leaves room for all %d scenarios, so all are kept.", from))
	case p.Tree.Stages() > 2:
		notes = append(notes, fmt.Sprintf("The %d paths are merged into a tree of %d nodes: the objective and the bounds are those of that tree.", from, p.Tree.Nodes()))
	case r.Problem != r.Original:
		notes = append(notes, fmt.Sprintf("The %d scenarios are reduced to %d: the objective and the bounds are those of the reduced tree.", from, p.Tree.Scenarios()))
	}
	if r.Exhausted > 0 && p.Tree.Stages() > 2 {
		notes = append(notes, p.exhaustion(r.Exhausted))
	}
	return notes
}

// exhaustion says where the paths run out, and where the tree stops branching.
func (p *Problem) exhaustion(stage int) string {
	note := fmt.Sprintf("The data run out in stage %d, where a node has fewer paths than the count of `reduce`", p.StageLabel(stage))
	widths := make([]int, p.Tree.Stages())
	for k := range widths {
		first, end := p.Tree.StageNodes(k)
		widths[k] = end - first
	}
	if last := slices.Index(widths, p.Tree.Scenarios()); last < len(widths)-1 {
		note += fmt.Sprintf(", and the tree stops branching after stage %d", p.StageLabel(last))
	}
	return note + "."
}
