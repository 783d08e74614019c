package presolve

import (
	"cmp"
	"slices"

	"github.com/phedge/phedge/scenario"
)

// mappedData turns the original problem's changes into the reduced problem's.
type mappedData struct {
	source scenario.Data
	// The places first[k] to first[k+1]−1 follow the original's place k, as values says.
	first  []int
	values []affine
}

// mapData returns the reduced problem's places, in the order of those they
// follow, and its data.
func mapData(p *scenario.Problem, followers []follower) ([]scenario.Place, scenario.Data) {
	if len(followers) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(followers, func(a, b follower) int { return cmp.Compare(a.value.place, b.value.place) })
	places := make([]scenario.Place, len(followers))
	d := &mappedData{source: p.Data, first: make([]int, len(p.Places)+1), values: make([]affine, len(followers))}
	same := len(followers) == len(p.Places)
	for k, f := range followers {
		places[k], d.values[k] = f.place, f.value
		d.first[f.value.place+1]++
		same = same && f.value == affine{slope: 1, place: int32(k)}
	}
	if same {
		return places, p.Data
	}
	for k := range p.Places {
		d.first[k+1] += d.first[k]
	}
	return places, d
}

func (d *mappedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	start := len(buf)
	buf = d.source.Changes(node, buf)
	end := len(buf)
	for _, c := range buf[start:end] {
		for k := d.first[c.Place]; k < d.first[c.Place+1]; k++ {
			buf = append(buf, scenario.Change{Place: k, Value: d.values[k].at(c.Value)})
		}
	}
	return append(buf[:start], buf[end:]...)
}

// Partial reports whether other processes hold some of the nodes.
func (d *mappedData) Partial() bool {
	source, ok := d.source.(interface{ Partial() bool })
	return ok && source.Partial()
}
