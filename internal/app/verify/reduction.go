package verify

import (
	"errors"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// reduced returns the problem that the run solved, or nil if a claim about that fails. Which nodes
// a reduction keeps rests on solves, so that is read from its table. Their data and probabilities come from the input.
func (c *checker) reduced(p Problem) (*scenario.Problem, error) {
	switch r := c.summary.Reduction; {
	case r == nil && p.Reduce == nil:
		return p.Problem, nil
	case r == nil:
		c.fail(claimReduction, "the summary has none, but the config has `reduce`")
	case p.Reduce == nil:
		c.fail(claimReduction, "the summary has one, but the config has no `reduce`")
	case r.From != p.Tree.Scenarios():
		c.fail(claimReduction, "the summary has %d scenarios before it, but the problem has %d", r.From, p.Tree.Scenarios())
	default:
		kept, err := c.readKept(p.Tree)
		if kept == nil {
			return nil, err
		}
		solved, err := p.Reduce(kept, r.Added)
		if !errors.Is(err, model.ErrInput) {
			return solved, err
		}
		c.fail(outdir.Reduction, "%v", err)
	}
	c.noteMisfit()
	return nil, nil
}

// readKept returns the node that stands for each of a tree's, or nil if the table does not give that.
func (c *checker) readKept(tree *scenario.Tree) ([]int, error) {
	const file = outdir.Reduction
	kept := slices.Repeat([]int{absent}, tree.Nodes())
	node := func(r *record, number, name column) int {
		v := r.number(number)
		if v >= 0 && v < float64(len(kept)) && v == float64(int(v)) && r.text(name) == strings.ToValidUTF8(tree.Name(int(v)), "\uFFFD") {
			return int(v)
		}
		c.fail(file, "the problem has no node %s with the number %s", r.shown(name), r.shown(number))
		return absent
	}
	columns := header{nodeColumn: "node", numberColumn: "number", probabilityColumn: "probability", nameColumn: "kept", valueColumn: "kept_number"}
	err := c.scan(file, columns, func(r *record) {
		switch n := node(r, numberColumn, nodeColumn); {
		case n == absent:
		case kept[n] != absent:
			c.fail(file, "node %s is listed more than once", r.shown(nodeColumn))
		case !near(r.number(probabilityColumn), tree.Probability(n), 0):
			c.fail(file, "node %s has the probability %s, but the input gives %.12g", r.shown(nodeColumn), r.shown(probabilityColumn), tree.Probability(n))
		default:
			kept[n] = node(r, valueColumn, nameColumn)
		}
	})
	if n := slices.Index(kept, absent); n >= 0 && len(c.report.Failures) == 0 {
		c.fail(file, "node %s is missing", fault.Quote(tree.Name(n)))
	}
	if err != nil || len(c.report.Failures) > 0 {
		return nil, err
	}
	return kept, nil
}
