package table

import (
	"errors"
	"fmt"
	"hash/maphash"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/internal/input/memory"
)

// Running out of memory ends a program without a word, so what a table needs is
// estimated before it is taken. These are the bytes at the peak of reading.
const (
	valueBytes      = 12
	identifierBytes = 100
	// stepBytes is for each stage of each path.
	stepBytes = 80
	// surveyBytes is for each scenario, in the search for totals.
	surveyBytes = 100
	// worthAsking is the need from which an estimate is made.
	worthAsking = 100 << 20
)

func checkMemory(what string, need memory.Bytes) error {
	if need < worthAsking {
		return nil
	}
	if limit := memory.Available(); need > 0.8*limit.Bytes {
		return &fault.Input{
			Cause:  fmt.Sprintf("reading %s needs about %v of memory, too much for the %v", what, need, limit),
			Remedy: "use fewer scenarios, or more memory",
		}
	}
	return nil
}

func newStore(room []int) (*assemble.Store, error) {
	values := 0
	for _, count := range room {
		values += count
	}
	if err := checkMemory(fmt.Sprintf("%d values", values), memory.Bytes(values)*valueBytes); err != nil {
		return nil, err
	}
	return assemble.NewStore(room), nil
}

// checkCount refuses too many scenarios or nodes.
func (r *reader) checkCount(count float64) error {
	check := limits.CheckScenarios
	if r.layout == nodes {
		check = limits.CheckNodes
	}
	err := check("", count)
	if input, ok := errors.AsType[*fault.Input](err); ok {
		input.Remedy = "use fewer, and check which column identifies them"
	}
	return err
}

// admit is called as the first pass meets each new scenario or node. When they
// begin to weigh, it looks ahead, so that a refusal comes before the memory is spent.
func (r *reader) admit(count int) error {
	each := identifierBytes
	if r.layout == paths || r.layout == wide {
		each += stepBytes * r.stages()
	}
	if r.parts[0].text != nil && r.probability == absent {
		each += surveyBytes
	}
	if r.counted || count*each < worthAsking {
		return approximately(r.checkCount(float64(count)), "counting only a part of the table, ")
	}
	r.counted = true
	total, length, err := r.census()
	if err != nil {
		return err
	}
	// An estimate within its error of a limit is left for the exact count to judge.
	if r.checkCount(0.995*total) != nil {
		return approximately(r.checkCount(math.Round(total/1e4)*1e4), "by an estimate, ")
	}
	return checkMemory(fmt.Sprintf("about %.0f %ss", total, r.noun()), memory.Bytes(total*(float64(each)+2*length)))
}

func approximately(err error, caveat string) error {
	if input, ok := errors.AsType[*fault.Input](err); ok {
		input.Cause = caveat + input.Cause
	}
	return err
}

// census estimates the number of distinct identifiers, and their mean length, in
// 2 MiB. It looks at one hash in eight: of m bits that n distinct hashes set, about
// m·exp(−n/m) stay clear. Near the limits, the standard error is below 0.1 %.
func (r *reader) census() (total, length float64, err error) {
	const size, oneIn = 1 << 24, 8
	var skip []int
	for slot := range r.columns {
		if slot != r.id {
			skip = append(skip, slot)
		}
	}
	bits, seed := make([]uint64, size/64), maphash.MakeSeed()
	var text []byte
	set := 0.0
	err = r.scan(func(w *row) error {
		if r.id == absent {
			total++
			return nil
		}
		text = w.cells[r.id].Append(text[:0])
		if k := maphash.Bytes(seed, text) % (size * oneIn); k < size && bits[k/64]>>(k%64)&1 == 0 {
			bits[k/64] |= 1 << (k % 64)
			set, length = set+1, length+float64(len(text))
		}
		if oneIn*set > limits.Nodes {
			return approximately(r.checkCount(oneIn*set), "counting only a part of the table, ")
		}
		return nil
	}, skip...)
	return total - oneIn*size*math.Log1p(-set/size), length / max(1, set), err
}
