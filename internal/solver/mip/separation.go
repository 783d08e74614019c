package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/cuts"
)

const (
	// The root's rounds end after maxStalls in a row that each raise the bound by less than
	// stallShare of what all have.
	maxStalls, stallShare = 3, 0.008
	// A round adds at most baseCuts cuts, and one more for every rowsPerCut rows.
	baseCuts, rowsPerCut = 100, 10
	// Their nonzeros are at most baseEntries, and half as many as the program has.
	baseEntries = 2000
	// Each kind of cut may take roundWork in a round, and roundPerEntry for each of the
	// program's numbers, as far as the relaxation took as much.
	roundWork, roundPerEntry = 1_000_000, 150
	// longRoot is the work after which a dive no longer waits for the last round, lest a
	// limit find the search without a fair solution.
	longRoot = 200_000_000
	// rootAge is how many rounds in a row a cut may be slack at the root.
	rootAge = 1
	// Cuts below the root may take one part in treeCutParts of the work there.
	treeCutParts = 12
	// leastFraction is how far from a whole number a column must be to get a Gomory cut.
	leastFraction = 0.01
)

// cutRounds is the progress of the rounds at one node.
type cutRounds struct {
	count, stalls int
	last          float64
	// dived is the search's work at the last dive between rounds.
	dived int64
	// ended is that at the end of the last round, and solving what the relaxation has taken since.
	ended, solving int64
	over           bool
}

// separate adds a round of cuts to the relaxation, and reports whether it did.
func (s *search) separate(n *node, w *nodeWork) bool {
	c := &w.rounds
	if s.cutRounds == 0 || c.over {
		return false
	}
	if n.decision != nil {
		c.over = true
		return w.fresh && s.separateInTree()
	}
	if c.solving = s.spent() - c.ended; c.count == 0 {
		s.uncut = min(s.uncut, s.objective)
	} else if s.objective-c.last > stallShare*(s.objective-s.uncut)+leastGap*math.Abs(s.uncut) {
		c.stalls = 0
	} else {
		c.stalls++
	}
	if c.count == 0 && s.run.x == nil {
		s.roundAndPropagate()
	}
	if c.count == 0 && s.main {
		s.keepBounds()
		s.scaleSlopes()
		s.searchCores()
	}
	if s.main && s.parent == nil && s.spent() > longRoot+4*c.dived {
		s.lookBetweenRounds(n, c.count)
		c.dived = s.spent()
	}
	if c.count, c.last = c.count+1, s.objective; c.stalls < maxStalls && c.count <= s.cutRounds {
		s.keepBounds()
		s.generate(c.solving)
		if added := s.addCuts(rootAge, 1); added {
			c.ended = s.spent()
			return true
		}
	}
	c.over = true
	before := len(s.lp.cuts)
	s.lp.exchange(0, nil)
	return len(s.lp.cuts) < before
}

// separateInTree searches the pool, and generates cuts as well if there is work to spare.
func (s *search) separateInTree() bool {
	before := s.spent()
	allowed := (before - s.rootWork) / treeCutParts
	if s.cutWork > allowed || !s.main {
		return false
	}
	if 2*s.cutWork < allowed {
		s.generate(allowed - s.cutWork)
	}
	added := s.addCuts(cutAge, 10)
	s.cutWork += s.spent() - before
	return added
}

// addCuts moves the pool's best into the relaxation, up to one part in so many of a
// round's allowance, in place of those that are older than some age.
func (s *search) addCuts(age, parts int) bool {
	count, entries := baseCuts+len(s.p.RowLower)/rowsPerCut, baseEntries+len(s.p.Rows.Index)/2
	chosen := s.pool.Select(s.x, s.lower, s.upper, count/parts, entries/parts)
	if len(chosen) > 0 {
		s.lp.exchange(age, chosen)
		s.checkCuts()
	}
	return len(chosen) > 0
}

// generate fills the pool with cuts against the node's point, in proportion to some other work.
func (s *search) generate(beside int64) {
	if s.separator == nil {
		s.separator = cuts.NewSeparator(s.p, s.reduction.Implications, &s.pool)
	}
	budget := min(roundWork+min(roundPerEntry*s.p.Size(), beside), s.run.Work-s.run.work)
	separator := s.separator
	separator.Begin(s.x, s.lower, s.upper, s.lp.cuts)
	separator.ImpliedBounds()
	separator.Cliques(budget)
	separator.Rows(2 * budget)
	separator.LazyRows(budget)

	order := slices.Clone(s.fractional)
	distance := func(j int32) float64 { return math.Abs(s.x[j] - math.Round(s.x[j])) }
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(distance(b), distance(a)) })
	var rows []int32
	var multipliers []float64
	last := s.spent() + budget
	for _, j := range order {
		if distance(j) < leastFraction || s.spent() > last || s.halted() {
			break
		}
		rows, multipliers = s.lp.method.TableauRow(int(j), rows[:0], multipliers[:0])
		separator.Gomory(rows, multipliers)
	}
}
