package totals

import "slices"

// standing is how a row's label and position compare with those of the others.
type standing uint8

const (
	// plain is a name among other names, or no label at all.
	plain standing = iota
	// alike continues the others' series, as 2030 follows 2029.
	alike
	// apart is plain, but below the table's first empty row.
	apart
	// odd breaks the others' series, or is missing.
	odd
)

// look is what a row suggests before its values are seen.
type look struct {
	standing standing
	// means and total are those of a label that no other row has.
	means statistic
	total bool
}

// marked reports whether the label alone sets the row apart.
func (l look) marked() bool { return l.means != none || l.standing == odd }

// unworded lists the statistics to try where no word tells.
var unworded = []statistic{sum, mean, deviation, median, minimum, maximum}

// statistics lists those that the row may hold. The margin of a pivot table is called a total, whatever it holds.
func (l look) statistics() []statistic {
	switch {
	case l.means == none && l.standing == odd:
		return unworded
	case l.means == none || l.means == sum:
		return []statistic{sum, mean}
	}
	return []statistic{l.means}
}

// look compares scenario k with its peers. An identifier alone gives the standing.
func (s *Survey) look(k int, peers []scenario) (l look) {
	own, near := s.scenarios[k], peers[max(0, len(peers)-peerRows):]
	for column, text := range own.labels {
		sameShape, series, filled := false, len(near) > 1, len(near) > 1
		for _, peer := range near {
			other := peer.labels[column]
			sameShape, filled = sameShape || other.shape == text.shape, filled && other.form != empty
			series = series && other.form == serial && other.shape == near[0].labels[column].shape
		}
		if !sameShape && l.means == none {
			l.means, l.total = text.means, text.total
		}
		switch {
		case column > 0 && s.named:
		case !sameShape && (series || column == 0 && filled && text.form == empty):
			l.standing = odd
		case sameShape && l.standing == plain && (text.form == serial || text.form == fraction && !series):
			l.standing = alike
		}
	}
	if addsUp(own.number, peers) {
		l.standing = odd
	}
	if l.standing == plain && own.apart && !slices.ContainsFunc(near, func(peer scenario) bool { return peer.apart }) {
		l.standing = apart
	}
	return l
}

// addsUp reports whether a label is the sum of the others, as it is once every column
// of a frame is summed. It must stand out too, which 60 after 10, 20 and 30 does not.
func addsUp(number float64, peers []scenario) bool {
	total := 0.0
	for _, peer := range peers {
		if !(number > 2*peer.number) {
			return false
		}
		total += peer.number
	}
	return len(peers) > 0 && same(total, number)
}
