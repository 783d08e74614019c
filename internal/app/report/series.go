package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/parallel"
)

const (
	// seriesStages is the most stages that a series is drawn at.
	seriesStages = 60
	// bandBins is the resolution of a series' inner band, which leaves out
	// bandTail of the probability on each side.
	bandBins = 200
	bandTail = 0.1
)

// series is one decision from stage to stage: variables whose names differ only
// in their stage's label, such as level(1) and level(2).
type series struct {
	name   string
	points []point
	// rank is how much it varies for its size, summed over the stages.
	rank float64
}

type point struct {
	entry
	// position is the variable's among those of its stage.
	stage, position int
	label           int64
	low, high       float64
}

// followSeries returns the series that vary most, with their inner bands.
func (t Tree) followSeries(cluster parallel.Communicator, decisions [][]entry) ([]series, error) {
	if len(decisions) < 3 {
		return nil, nil
	}
	all := t.findSeries(decisions)
	for k := range all {
		var size, width float64
		for _, p := range all[k].points {
			size, width = max(size, p.max, -p.min), width+p.max-p.min
		}
		if size > noise {
			all[k].rank = 1 + width/size
		}
	}
	all = slices.DeleteFunc(all, func(s series) bool { return s.rank == 0 })
	slices.SortStableFunc(all, func(a, b series) int { return cmp.Compare(b.rank, a.rank) })
	all = all[:min(len(all), shownSeries)]
	slices.SortFunc(all, func(a, b series) int { return cmp.Compare(a.name, b.name) })
	for _, s := range all {
		if err := t.addBands(cluster, s.points); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// findSeries groups the variables by their names with t for the stage's label.
// A name may hold that number by chance too, so each place is tried, and a
// series must reach over at least two stages and half of those looked at.
func (t Tree) findSeries(decisions [][]entry) []series {
	var all []series
	known := make(map[string]int)
	stages := evenly(len(decisions), seriesStages)
	for _, stage := range stages {
		label := t.Problem.StageLabel(stage)
		for position, e := range decisions[stage] {
			for _, name := range withoutNumber(e.name, label) {
				k, ok := known[name]
				if !ok {
					k, known[name] = len(all), len(all)
					all = append(all, series{name: name})
				}
				all[k].points = append(all[k].points, point{entry: e, stage: stage, position: position, label: label})
			}
		}
	}
	return slices.DeleteFunc(all, func(s series) bool { return len(s.points) < max(2, (len(stages)+1)/2) })
}

// withoutNumber returns the name with t for each run of digits in turn that equals number.
func withoutNumber(name string, number int64) []string {
	const digits = "0123456789"
	var names []string
	for end := 0; ; {
		skipped := strings.IndexAny(name[end:], digits)
		if skipped < 0 {
			return names
		}
		first := end + skipped
		end = len(name) - len(strings.TrimLeft(name[first:], digits))
		if n, err := strconv.ParseInt(name[first:end], 10, 64); err == nil && n == number {
			names = append(names, name[:first]+"t"+name[end:])
		}
	}
}

// addBands finds each point's inner band from a histogram. A bin stands for the
// mean of its values, which is exact where the tree is small.
func (t Tree) addBands(cluster parallel.Communicator, points []point) error {
	bins := make([]float64, 2*bandBins*len(points))
	for k, p := range points {
		for n := t.Nodes[p.stage].First; n < t.Nodes[p.stage].End; n++ {
			probability, value := t.Problem.Tree.Probability(n), t.Solution.Decisions(n)[p.position]
			bin := 0
			if share := (value - p.min) / (p.max - p.min); share > 0 {
				bin = int(min(share*bandBins, bandBins-1))
			}
			bins[2*(k*bandBins+bin)] += probability
			bins[2*(k*bandBins+bin)+1] += probability * value
		}
	}
	if err := cluster.Sum(bins); err != nil {
		return err
	}
	for k := range points {
		reached := 0.0
		for bin := range slices.Chunk(bins[2*k*bandBins:][:2*bandBins], 2) {
			if bin[0] > 0 && reached < bandTail {
				points[k].low = bin[1] / bin[0]
			}
			if bin[0] > 0 && reached < 1-bandTail {
				points[k].high = bin[1] / bin[0]
			}
			reached += bin[0]
		}
	}
	return nil
}
