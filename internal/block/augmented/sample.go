package augmented

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/internal/engine"
)

const (
	// A sample keeps about sampleSharers blocks in a typical row, which fixes its price to a
	// tenth. It takes one block in leastThinning to one in mostThinning.
	sampleSharers, leastThinning, mostThinning = 100, 4, 16
	// It is solved to sampleTolerance, since its prices are rough anyway, within sampleRounds.
	sampleTolerance, sampleRounds = 0.02, 40
	// Its step sizes are divided by caution, since the whole starts without columns.
	caution = 8
	// Prices whose bound is off the sample's by more than misleading times its terms are not trusted.
	misleading = 0.25
)

// beginFromSample evaluates the Lagrangians at the prices of a sample of the blocks,
// if many share each row. That spares all the others the long way from zero prices.
// It reports whether the sample has proved to be like the whole.
func (e *bounder) beginFromSample(ctx context.Context) (bool, error) {
	s := e.sample()
	if s == nil {
		return false, nil
	}
	err := s.Begin(ctx)
	if err == nil && !math.IsInf(s.Lower, -1) {
		s.open(s.work)
	}
	for n := 0; err == nil && s.bundled && n < sampleRounds; n++ {
		_, err = s.bundleRound(ctx)
	}
	e.work += s.work
	switch status, _, failure := engine.Ending(err); {
	case failure != nil || engine.StoppedEarly(status):
		return false, err
	case err != nil || s.bundled || !s.leading:
		return false, nil //nolint:nilerr // what is wrong with the sample need not be with the whole
	}
	copy(e.proposal, s.centre.prices)
	found, err := e.dual(ctx, e.proposal, false)
	share := float64(len(s.Blocks)) / float64(len(e.Blocks))
	if err != nil || !(math.Abs(found.bound-s.Lower/share) <= misleading*e.turnover(&e.pricedTotals, e.proposal)) {
		return false, err
	}
	copy(e.common, e.proposal)
	for _, size := range s.stepSize {
		e.stepSize = append(e.stepSize, size*share/caution)
	}
	return true, nil
}

// thinning is how many blocks a sample would take one of.
func (e *bounder) thinning() int {
	return min(mostThinning, int(slices.Sorted(slices.Values(e.sharers))[len(e.Rows)/2])/sampleSharers)
}

// crowded reports whether an opening would have enough blocks in a row for a sample.
func (e *bounder) crowded() bool {
	return len(e.Rows) > 0 && e.mayOpen() && e.thinning() >= leastThinning
}

// sample returns the bounder of some of the blocks, with their share of each row, or nil if they are too few.
func (e *bounder) sample() *bounder {
	if !e.crowded() || e.WarmStart != nil {
		return nil
	}
	thinning := e.thinning()
	p, sharers := Problem{Rows: slices.Clone(e.Rows)}, make([]float64, len(e.Rows))
	// Every n-th block could fall in step with a pattern in their order.
	random := rand.New(rand.NewPCG(0, 0)) //nolint:gosec // a fixed sample, not a secret
	for first := 0; first+thinning <= len(e.Blocks); first += thinning {
		b := e.Blocks[first+random.IntN(thinning)]
		p.Blocks = append(p.Blocks, b)
		for _, i := range b.Shape().Rows {
			sharers[i]++
		}
	}
	for i, n := range sharers {
		p.Rows[i].RHS *= n / e.sharers[i]
	}
	settings := Settings{Tolerances: engine.Tolerances{Relative: sampleTolerance, Absolute: -1}}
	return newBounder(newMethod(newSystem(p, settings, e.workers)))
}
