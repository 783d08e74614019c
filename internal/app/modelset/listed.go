package modelset

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/model"
)

// listed is what the tree files say of the variables' stages.
type listed struct {
	stages map[string]listedIn
	nodes  map[string]nodeList
}

func newListed() listed { return listed{make(map[string]listedIn), make(map[string]nodeList)} }

// nodeList is a node's variables, sorted, and the first tree file with that node.
type nodeList struct {
	names []string
	file  string
}

// listedIn is a variable's stage, and the first tree file to imply it.
type listedIn struct {
	stage int
	file  string
}

// note checks a scenario's tree file against those before it, and returns the
// stages of the variables that it lists. All others are in the last stage.
func (l listed) note(own *member, m *model.Model, first *member) (map[string]int, error) {
	stops, last := own.route.stops, len(first.route.stops)
	if len(stops) != last || stops[0].name != first.route.stops[0].name {
		return nil, &fault.Input{
			File: own.tree, Remedy: "write the folder again, into an empty one",
			Cause: fmt.Sprintf("it has %d stages from the root %s, but %s has %d from %s",
				len(stops)+1, fault.Quote(stops[0].name), filepath.Base(first.tree), last+1, fault.Quote(first.route.stops[0].name)),
		}
	}
	here := make(map[string]int)
	for stage := range slices.Backward(stops) {
		for _, name := range *stops[stage].Variables {
			here[name] = stage
		}
	}
	unwritten, names := maps.Clone(here), make([]string, 0, len(m.Variables))
	for _, v := range m.Variables {
		names = append(names, v.Name)
		delete(unwritten, v.Name)
	}
	own.unwritten = slices.Sorted(maps.Keys(unwritten))
	for _, name := range append(names, own.unwritten...) {
		stage, ok := here[name]
		if !ok {
			stage = last
		}
		if before, ok := l.stages[name]; !ok {
			l.stages[name] = listedIn{stage, own.tree}
		} else if before.stage != stage {
			return nil, &fault.Input{
				File: own.tree, Remedy: "list the same variables in every node of a stage",
				Cause: fmt.Sprintf("it puts variable %s into stage %d, but %s puts it into stage %d", fault.Quote(name), stage+1, filepath.Base(before.file), before.stage+1),
			}
		}
	}
	for stage := range stops {
		if err := l.noteNode(stops[stage], first.route.stops[stage].name, own.tree); err != nil {
			return nil, err
		}
		stops[stage].Variables = nil
	}
	return here, nil
}

// noteNode demands that all files list the same variables for a node. sibling is a node of the same stage.
func (l listed) noteNode(node stop, sibling, file string) error {
	names := slices.Compact(slices.Sorted(slices.Values(*node.Variables)))
	before, ok := l.nodes[node.name]
	if !ok {
		if usual := l.nodes[sibling].names; slices.Equal(names, usual) {
			names = usual // One copy serves a whole stage.
		}
		l.nodes[node.name] = nodeList{names, file}
		return nil
	}
	differs := func(format string, these, those []string) error {
		for _, name := range these {
			if _, found := slices.BinarySearch(those, name); !found {
				return &fault.Input{
					File: file, Cause: fmt.Sprintf(format, fault.Quote(name), fault.Quote(node.name), filepath.Base(before.file)),
					Remedy: "list the same variables for a node in every file, since its scenarios share them",
				}
			}
		}
		return nil
	}
	return cmp.Or(differs("it lists %s for node %s, but %s does not", names, before.names), differs("it does not list %s for node %s, but %s does", before.names, names))
}

// ListedStages returns each variable's stage and the stages' labels, as the tree files give them.
func (s *Set) ListedStages() (stages []int, labels []int64, err error) {
	for stage := range len(s.members[0].route.stops) + 1 {
		labels = append(labels, int64(stage+1))
	}
	var later []string
	filled := make([]bool, len(labels))
	for _, v := range s.Model.Variables {
		stage := s.listed.stages[v.Name].stage
		if stages, filled[stage] = append(stages, stage), true; stage == len(labels)-1 {
			later = append(later, v.Name)
		}
	}
	unknown := slices.DeleteFunc(slices.Sorted(maps.Keys(s.listed.stages)), func(name string) bool {
		_, ok := s.variables[name]
		return ok
	})
	if len(unknown) == 0 {
		return stages, labels, nil
	}
	// A writer leaves out a variable that is fixed or unused, but hardly a whole stage.
	k := max(0, slices.IndexFunc(unknown, func(name string) bool { return !filled[s.listed.stages[name].stage] }))
	in := s.listed.stages[unknown[k]]
	input := &fault.Input{
		File: in.file, Cause: fmt.Sprintf("no model has some of the variables that are listed (%d, such as %s)", len(unknown), fault.Quote(unknown[k])),
		Remedy: "list them as the model files name them, for a variable that is not listed is decided last and sees the future",
	}
	if nearest, ok := fault.Nearest(unknown[k], later); ok {
		input.Remedy += "; did you mean " + fault.Quote(nearest) + "?"
	}
	if !filled[in.stage] {
		return nil, nil, input
	}
	s.warn(warning.UnmatchedNames, warning.Of(input))
	return stages, labels, nil
}

// A sum of probabilities further than slack from 1 is an error, and one further than
// noise is worth a warning. They are those of a scenario table.
const slack, noise = 0.02, 1e-5

// ListedWeights returns the scenarios' probabilities, as the tree files give them.
func (s *Set) ListedWeights() ([]float64, error) {
	weights, sum, least := make([]float64, len(s.members)), 0.0, math.Inf(1)
	for k, own := range s.members {
		if weights[k] = 1 / float64(len(weights)); own.route.probability != nil {
			weights[k] = *own.route.probability
		}
		if sum += weights[k]; weights[k] > 0 {
			least = min(least, weights[k])
		}
	}
	cause := fmt.Sprintf("the probabilities of the %d scenarios add up to %.6g", len(weights), sum)
	// Off by half a scenario, it is no matter of rounding.
	switch off := math.Abs(sum - 1); {
	case off > slack || off > max(noise, least/2):
		return nil, &fault.Input{File: s.path, Cause: cause + ", not 1", Remedy: "check that no file is missing, and that none is left from an earlier run"}
	case off > noise:
		s.warn(warning.RescaledProbabilities, s.path+": "+cause+", and are rescaled to 1.\nGive scenProb more digits.")
	}
	return weights, nil
}
