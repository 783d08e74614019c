package report

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// How much of a tree and its paths is drawn: tracks, points on each, and scenarios of either kind.
const shownTracks, trackPoints, shownPaths, shownBranches = 4, 24, 60, 128

// Origin is a tree that was built, and the scenarios that it was built from.
type Origin struct {
	Paths, Built *scenario.Problem
	// Model and Places name the uncertain numbers as the files do.
	Model  *model.Model
	Places []scenario.Place
	// Weights, if not nil, has how much a unit in each place moves the objective.
	Weights []float64
}

// track is an uncertain number from stage to stage or, in a fan, from name to name, as demand(1) and demand(2).
type track struct {
	name, axis string
	places     []int
	labels     []string
	// rank is how much it varies.
	rank float64
}

// course is one scenario's values, in all the places.
type course struct {
	values      []float64
	probability float64
}

// courses returns at most so many scenarios, spread over the tree. Steps of the golden ratio
// do not fall in with its branching, as equal ones would.
func courses(p *scenario.Problem, most int) []course {
	n := p.Tree.Scenarios()
	all := make([]course, min(n, most))
	for k := range all {
		s := k
		if n > most {
			_, u := math.Modf(float64(k) * math.Phi)
			s = int(u * float64(n))
		}
		all[k] = course{make([]float64, len(p.Places)), p.Tree.Probability(p.Tree.Leaf(s))}
		p.Values(all[k].values, p.Tree.Leaf(s))
	}
	return all
}

func (o *Origin) section() section {
	paths, branches := courses(o.Paths, shownPaths), courses(o.Built, shownBranches)
	s := section{Title: "The tree over its data", Text: fmt.Sprintf(
		"Grey lines are %s given, and blue ones %s of the tree that was solved. A thicker line is more likely. The numbers shown are those that matter most.",
		someOf(len(paths), o.Paths.Tree.Scenarios()), someOf(len(branches), o.Built.Tree.Scenarios()))}
	tracks := o.tracks()
	for k := range tracks {
		tracks[k].rank = o.variation(tracks[k], slices.Concat(paths, branches))
	}
	slices.SortStableFunc(tracks, func(a, b track) int { return cmp.Compare(b.rank, a.rank) })
	for _, t := range tracks[:min(len(tracks), shownTracks)] {
		if t.rank > 0 {
			s.Charts = append(s.Charts, t.chart(paths, branches))
		}
	}
	return s
}

func someOf(shown, all int) string {
	if shown == all {
		return "the " + counted(all, "scenario")
	}
	return count(shown) + " of the " + counted(all, "scenario")
}

var (
	digits     = regexp.MustCompile(`[0-9]+`)
	lastDigits = regexp.MustCompile(`([0-9]+)[^0-9]*$`)
)

// tracks groups the places whose names differ only in their stage's label or, in a fan, in their last number.
func (o *Origin) tracks() (tracks []track) {
	stages, fan := o.Built.Layout().PlaceStages, o.Built.Tree.Stages() == 2
	type member struct {
		place int
		label int64
	}
	var names []string
	members := make(map[string][]member)
	for k, place := range o.Places {
		name, label := strings.TrimPrefix(place.Describe(o.Model), "the "), o.Built.StageLabel(stages[k])
		variants := withoutNumber(name, label)
		if len(variants) > 1 {
			// A coefficient has the label in both its names.
			variants = append(variants, digits.ReplaceAllStringFunc(name, func(run string) string {
				return cmp.Or(strings.Join(withoutNumber(run, label), ""), run)
			}))
		}
		if at := lastDigits.FindStringSubmatchIndex(name); fan && at != nil {
			label, _ = strconv.ParseInt(name[at[2]:at[3]], 10, 64) // One too long for that is drawn last.
			variants = []string{name[:at[2]] + "k" + name[at[3]:]}
		}
		for _, variant := range append(variants, name) {
			if members[variant] == nil {
				names = append(names, variant)
			}
			members[variant] = append(members[variant], member{k, label})
		}
	}
	// Each place goes to the longest track that it fits.
	slices.SortStableFunc(names, func(a, b string) int { return len(members[b]) - len(members[a]) })
	taken := make([]bool, len(o.Places))
	for _, name := range names {
		own := slices.DeleteFunc(members[name], func(m member) bool { return taken[m.place] })
		slices.SortStableFunc(own, func(a, b member) int { return cmp.Compare(a.label, b.label) })
		t := track{name: name, axis: "stage t"}
		for _, k := range evenly(len(own), trackPoints) {
			t.places, t.labels = append(t.places, own[k].place), append(t.labels, strconv.FormatInt(own[k].label, 10))
		}
		for _, m := range own {
			taken[m.place] = true
		}
		if len(own) == 1 {
			k := own[0].place
			t.name, t.labels = strings.TrimPrefix(o.Places[k].Describe(o.Model), "the "), []string{strconv.FormatInt(o.Built.StageLabel(stages[k]), 10)}
		} else if fan {
			t.axis = "k"
		}
		tracks = append(tracks, t)
	}
	return tracks
}

// variation sums the ranges of a track's places, each in the objective's units or else relative to its size.
func (o *Origin) variation(t track, all []course) (sum float64) {
	// least lets a number that moved no cost rank above one that does not vary.
	const least = 1e-300
	values := make([]float64, len(all))
	for _, place := range t.places {
		for k, c := range all {
			values[k] = c.values[place]
		}
		switch low, high, _ := extent(values); {
		case !(high > low):
		case o.Weights != nil:
			sum += max(o.Weights[place]*(high-low), least)
		default:
			sum += (high - low) / max(high, -low)
		}
	}
	return sum
}

// segment joins a track's value at one point to that at the point before.
type segment struct {
	at       int
	from, to float64
}

// segments returns those of some scenarios, once each, with their shares of the probability.
// Before the first point, all scenarios are at start.
func (t track) segments(all []course, start float64) (segments []segment, shares map[segment]float64) {
	shares = make(map[segment]float64)
	total := 0.0
	for _, c := range all {
		total += c.probability
	}
	for _, c := range all {
		from := start
		for at, place := range t.places {
			s := segment{at, from, c.values[place]}
			if from = s.to; !finite(s.from) || !finite(s.to) {
				continue
			}
			if _, seen := shares[s]; !seen {
				segments = append(segments, s)
			}
			shares[s] += c.probability / cmp.Or(total, 1)
		}
	}
	return segments, shares
}

func (t track) chart(paths, branches []course) *chart {
	var values, firsts []float64
	for _, c := range slices.Concat(paths, branches) {
		for _, place := range t.places {
			values = append(values, c.values[place])
		}
		firsts = append(firsts, c.values[t.places[0]])
	}
	// A lone number has no line of its own, so it is drawn as a fan from the middle of its range.
	x, start := axis{high: float64(len(t.places) - 1)}, math.NaN()
	if low, high, _ := extent(firsts); len(t.places) == 1 {
		x.low, start = -1, low/2+high/2
	}
	for at, text := range t.labels {
		x.ticks = append(x.ticks, tick{float64(at), text})
	}
	low, high, _ := extent(values)
	c := newChart(label(t.name), t.axis, wide, tall, x, padded(low, high, 5))
	draw := func(class, legend string, segments []segment) {
		var xs, ys []float64
		for _, s := range segments {
			if n := len(xs); n == 0 || xs[n-1] != float64(s.at-1) || ys[n-1] != s.from {
				xs, ys = append(xs, 0, float64(s.at-1)), append(ys, math.NaN(), s.from)
			}
			xs, ys = append(xs, float64(s.at)), append(ys, s.to)
		}
		c.draw(class, legend, xs, ys)
	}
	given, _ := t.segments(paths, start)
	draw("line faint", "given", given)
	built, shares := t.segments(branches, start)
	// A line is thin below the first of these probabilities, and thick from the second.
	const likely, veryLikely = 0.05, 0.3
	for _, style := range []struct {
		class     string
		from, end float64
	}{{"line first thin", 0, likely}, {"line first", likely, veryLikely}, {"line first thick", veryLikely, math.Inf(1)}} {
		draw(style.class, "", slices.DeleteFunc(slices.Clone(built), func(s segment) bool { return shares[s] < style.from || shares[s] >= style.end }))
	}
	c.Legend = append(c.Legend, shape{"line first", "tree"})
	return c
}
