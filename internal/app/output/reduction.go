package output

import (
	"fmt"
	"iter"
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// AddReduction adds what a reduced tree's results have beyond any tree's.
func (r *Results) AddReduction(solved *decomposition.ReducedResult) {
	s, from := r.Summary, solved.Reduction.Original.Tree.Scenarios()
	r.reduction = solved.Reduction
	s.Reduction = &results.Reduction{From: from, Distance: r.reduction.Distance, FullObjective: known(solved.FullObjective), Added: solved.Added}
	if solved.Added > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("The tree has %d more than the count of `reduce`: with fewer, the plan failed some of the scenarios left out, or there was no optimum.", solved.Added))
	}
	// unlike is the share of the objective from which the reduced tree misleads, unless the difference is negligible.
	const unlike, negligible = 0.05, 1e-6
	if loss := r.reduction.Problem.Model.Sense.Sign() * (solved.FullObjective - solved.Objective); loss > unlike*math.Abs(solved.Objective) && loss > negligible {
		s.Notes = append(s.Notes, fmt.Sprintf("On all %d scenarios the plan does worse by %.3g than on those kept: the objective is too good, and a higher count may give a better plan.", from, loss))
	}
	if solved.Doubt != "" {
		s.Notes = append(s.Notes, fmt.Sprintf("The plan has no objective on all %d scenarios: %s.", from, solved.Doubt))
	}
}

type reductionRow struct {
	Node        string  `parquet:"node,plain"`
	Stage       int64   `parquet:"stage,delta"`
	Probability float64 `parquet:"probability"`
	Kept        string  `parquet:"kept,dict"`
	Number      int64   `parquet:"number,delta"`
	KeptNumber  int64   `parquet:"kept_number"`
}

// reductionRows has each node of the original tree. Rank 0 speaks for them all.
func reductionRows(r *scenario.Reduction, rank int) iter.Seq[reductionRow] {
	return func(yield func(reductionRow) bool) {
		tree := r.Original.Tree
		for n := 0; n < tree.Nodes() && rank == 0; n++ {
			if !yield(reductionRow{text(tree.Name(n)), r.Original.StageLabel(tree.Stage(n)), tree.Probability(n), text(tree.Name(r.Kept[n])), int64(n), int64(r.Kept[n])}) {
				return
			}
		}
	}
}
