package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/spread"
)

// How much of a plan is shown. The page's size depends on these alone.
const (
	shownDecisions = 24
	shownPrices    = 12
	shownStages    = 6
	shownPerStage  = 10
	shownSeries    = 9
	shownBlocks    = 12
	histogramBins  = 40
)

// Plan is what a report shows of a plan.
type Plan struct {
	// decisions are the first stage's, or all blocks'.
	decisions listing
	totals    *totals
	series    []series
	stages    []stageListing
	// omittedStages counts the later stages that have no listing.
	omittedStages int
	blocks        listing
	// coupling has the linking rows or those that hold in expectation.
	coupling, prices listing
}

// entry is a quantity that may differ from node to node.
type entry struct {
	name string
	// place is its stage or block, if the listing shows one.
	place          string
	mean, min, max float64
	// nonzero is the probability that it is not zero.
	nonzero float64
	// equation is set for the price of a row that is one.
	equation bool
	// rank orders the entries of a listing, and is 0 for one not worth showing.
	rank float64
}

func certain(name, place string, value float64) entry {
	return entry{name: name, place: place, mean: value, min: value, max: value, rank: math.Abs(value)}
}

// listing is the foremost entries out of a total.
type listing struct {
	entries []entry
	total   int
}

type stageListing struct {
	listing
	label int64
	nodes int
}

// foremost keeps the n entries of highest rank, less any at the level of noise.
func foremost(entries []entry, n int) listing {
	total := len(entries)
	entries = slices.DeleteFunc(entries, func(e entry) bool { return !(e.rank > 0) })
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(b.rank, a.rank) })
	entries = entries[:min(n, len(entries))]
	for len(entries) > 0 && entries[len(entries)-1].rank < noise*entries[0].rank {
		entries = entries[:len(entries)-1]
	}
	return listing{slices.Clone(entries), total}
}

// whole keeps a list that fits in the model's order, zeros included.
func whole(entries []entry, n int) listing {
	if len(entries) <= n {
		return listing{entries, len(entries)}
	}
	return foremost(entries, n)
}

// noise is the size, relative to its neighbours, below which a number shows as zero.
const noise = 1e-9

// totals is the distribution of the scenarios' total cost.
type totals struct {
	mean, deviation float64
	// quantiles are at quantileLevels.
	quantiles []float64
	// bins has the probability of each of some equal steps from least to greatest.
	least, greatest float64
	bins            []float64
}

var quantileLevels = [...]float64{0.05, 0.5, 0.95}

// newTotals returns nil if the outcomes do not differ.
func newTotals(cluster parallel.Communicator, outcomes []spread.Outcome) (*totals, error) {
	d, err := spread.New(cluster, outcomes)
	if err != nil || !(d.Max-d.Min > noise*max(d.Max, -d.Min)) {
		return nil, err
	}
	t := &totals{mean: d.Mean, deviation: d.Deviation, least: d.Min, greatest: d.Max}
	if t.quantiles, err = d.Quantiles(quantileLevels[:]...); err != nil {
		return nil, err
	}
	edges := make([]float64, histogramBins)
	for k := range edges {
		edges[k] = d.Max - (d.Max-d.Min)*float64(histogramBins-1-k)/histogramBins
	}
	t.bins, err = d.Cumulative(edges)
	for k := len(t.bins) - 1; k > 0; k-- {
		t.bins[k] -= t.bins[k-1]
	}
	return t, err
}
