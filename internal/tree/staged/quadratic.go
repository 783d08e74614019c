package staged

import (
	"slices"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// quadraticStages gives each connected group of Q to the last stage among its
// variables. A group is convex as a whole, while its terms split by stage need not be.
// It returns each variable's group's stage, and whether the group has other variables.
func quadraticStages(q *model.Sparse, stages []int) (owners []int, coupled []bool) {
	owners, coupled = slices.Clone(stages), make([]bool, len(stages))
	seen := make([]bool, len(stages))
	var group []int
	for j := 0; j < len(seen) && len(q.Value) > 0; j++ {
		if seen[j] {
			continue
		}
		group, seen[j] = append(group[:0], j), true
		stage := 0
		for k := 0; k < len(group); k++ {
			stage = max(stage, stages[group[k]])
			rows, values := q.Column(group[k])
			for e, i := range rows {
				if !seen[i] && values[e] != 0 {
					group, seen[i] = append(group, int(i)), true
				}
			}
		}
		for _, member := range group {
			owners[member], coupled[member] = stage, len(group) > 1
		}
	}
	return owners, coupled
}

// Coupled lists, for each stage, the variables of its groups in which quadratic terms
// join several. They may include variables of earlier stages.
func Coupled(p *scenario.Problem) [][]int {
	lists := make([][]int, p.Tree.Stages())
	owners, coupled := quadraticStages(&p.Model.Quadratic, p.Stages)
	for j, stage := range owners {
		if coupled[j] {
			lists[stage] = append(lists[stage], j)
		}
	}
	return lists
}
