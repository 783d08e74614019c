package interior

import "github.com/phedge/phedge/internal/linalg/fork"

// span is the range from ≤ k < to.
type span struct{ from, to int }

func (s span) of(v []float64) []float64 { return v[s.from:s.to] }

// part is a range of the variables or of the rows, small enough to stay in the
// cache while several loops pass over it. Parts depend on the pattern alone and
// their sums are added in order, so the number of workers has no say in a result.
type part struct {
	// span is of the unknowns, kept of [system.kept], and bounds of [method.bounds].
	span
	kept, bounds span
	// These are the part's shares in the results of the latest passes.
	errors       totals
	extent       extent
	largest, sum float64
}

const (
	// partSize is a part's number of matrix entries, where an unknown counts as unknownSize.
	partSize, unknownSize = 1 << 14, 4
	// fewParts are done sooner than another core wakes.
	fewParts = 8
)

// divide finds the parts.
func (k *system) divide() {
	kept := 0
	add := func(a *matrix, offset int) {
		for from, lines := 0, len(a.start)-1; from < lines; {
			to, first := from+1, kept
			for to < lines && a.start[to]-a.start[from]+unknownSize*(to-from) < partSize {
				to++
			}
			for kept < len(k.kept) && int(k.kept[kept]) < offset+to {
				kept++
			}
			k.parts = append(k.parts, part{span: span{offset + from, offset + to}, kept: span{first, kept}})
			from = to
		}
	}
	add(&k.columns, 0)
	columns := len(k.parts)
	add(&k.rows, k.n)
	k.columnParts, k.rowParts = k.parts[:columns], k.parts[columns:]
}

// each makes one pass over some parts.
func (k *system) each(parts []part, visit func(*part)) {
	if workers := k.account.Workers; workers > 1 && len(parts) >= fewParts {
		fork.Join(workers, len(parts), func(_, p int) { visit(&parts[p]) })
		return
	}
	for p := range parts {
		visit(&parts[p])
	}
}
