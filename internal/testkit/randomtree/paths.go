package randomtree

import (
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/scenario"
)

// Paths is a problem whose scenarios part at the root, and were drawn from a known tree.
type Paths struct {
	*scenario.Problem
	// Counts has the most children of a node in the known tree, by stage.
	Counts []int
	// origins gives the known tree's node for each of the paths'.
	origins []int
}

// NoisyPaths draws paths from a problem's tree. Each of their numbers gets a normal error, of that deviation relative to its size.
func NoisyPaths(known *scenario.Problem, count int, noise float64, seed uint64) (*Paths, error) {
	random, tree := rand.New(rand.NewPCG(seed, 2)), known.Tree
	p := &Paths{Counts: make([]int, tree.Stages()-1), origins: []int{scenario.Root}}
	for n := range tree.Leaf(0) {
		first, end := tree.Children(n)
		p.Counts[tree.Stage(n)] = max(p.Counts[tree.Stage(n)], end-first)
	}
	parents, conditional := slices.Repeat([]int32{-1}, 1+count*len(p.Counts)), slices.Repeat([]float64{1}, 1+count*len(p.Counts))
	data := listed{known.Data.Changes(scenario.Root, nil)}
	for n := 1; n < len(parents); n++ {
		if parents[n] = int32(max(0, n-count)); n <= count {
			conditional[n] = 1 / float64(count)
		}
		origin, end := tree.Children(p.origins[parents[n]])
		for u := random.Float64(); origin < end-1 && u >= tree.Conditional(origin); origin++ {
			u -= tree.Conditional(origin)
		}
		changes := known.Data.Changes(origin, nil)
		for k := range changes {
			changes[k].Value *= 1 + noise*random.NormFloat64()
		}
		p.origins, data = append(p.origins, origin), append(data, changes)
	}
	paths := *known
	var err error
	paths.Tree, err = scenario.NewTree(parents, conditional, nil)
	p.Problem, paths.Data = &paths, data
	return p, err
}

// FoundBy reports whether a reduction of the paths merges just the nodes that are one in the known tree.
func (p *Paths) FoundBy(r *scenario.Reduction) bool {
	keptFor := make(map[int]int)
	for n, kept := range r.Kept {
		if earlier, seen := keptFor[p.origins[n]]; seen && earlier != kept || p.origins[kept] != p.origins[n] {
			return false
		}
		keptFor[p.origins[n]] = kept
	}
	return true
}

type listed [][]scenario.Change

func (l listed) Changes(node int, buf []scenario.Change) []scenario.Change {
	return append(buf, l[node]...)
}
