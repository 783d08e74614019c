package table

import (
	"bytes"
	"hash/maphash"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/cell"
)

// texts is a list of strings in one block. A million short ones take 11 MB.
type texts struct {
	block []byte
	ends  []uint32
}

func (t *texts) len() int { return len(t.ends) }

func (t *texts) bytes(k int) []byte {
	if k == 0 {
		return t.block[:t.ends[0]]
	}
	return t.block[t.ends[k-1]:t.ends[k]]
}

func (t *texts) at(k int) string { return string(t.bytes(k)) }

func (t *texts) add(text []byte) error {
	if len(text) > math.MaxInt32-len(t.block) {
		return &fault.Input{Cause: "the identifiers take more than the limit of 2 GiB", Remedy: "use shorter ones"}
	}
	t.block = append(t.block, text...)
	t.ends = append(t.ends, uint32(len(t.block)))
	return nil
}

// identifiers numbers the distinct values of a column as they come. A Go map
// would take five times the memory, and be the peak of a large run.
type identifiers struct {
	*texts
	seed maphash.Seed
	// table is an open hash table of numbers plus one, at most half full.
	table []int32
	// Rows of one scenario tend to be neighbours, so the last answer is kept.
	last       cell.Cell
	lastNumber int
	text       []byte
}

func newIdentifiers() *identifiers {
	return &identifiers{texts: new(texts), seed: maphash.MakeSeed(), table: make([]int32, 16), lastNumber: absent}
}

// bucket returns where a text is in the table, or where it belongs.
func (x *identifiers) bucket(text []byte) *int32 {
	mask := uint64(len(x.table) - 1)
	for k := maphash.Bytes(x.seed, text); ; k++ {
		if b := &x.table[k&mask]; *b == 0 || bytes.Equal(x.bytes(int(*b-1)), text) {
			return b
		}
	}
}

// find returns a value's number, or absent.
func (x *identifiers) find(c *cell.Cell) int {
	if *c == x.last {
		return x.lastNumber
	}
	x.last, x.text = *c, c.Append(x.text[:0])
	// A later pass meets the values in the order of their numbers, which saves a miss of the cache.
	if x.lastNumber++; x.lastNumber == x.len() || !bytes.Equal(x.bytes(x.lastNumber), x.text) {
		x.lastNumber = int(*x.bucket(x.text)) - 1
	}
	return x.lastNumber
}

// add returns a value's number, which is the next if it is new, or absent if it is empty.
func (x *identifiers) add(c *cell.Cell) (int, error) {
	if number := x.find(c); number != absent || len(x.text) == 0 || math.IsNaN(c.Real) {
		return number, nil
	}
	if err := x.texts.add(x.text); err != nil {
		return 0, err
	}
	x.lastNumber = x.len() - 1
	*x.bucket(x.text) = int32(x.len())
	if 2*x.len() > len(x.table) {
		x.table = make([]int32, 2*len(x.table))
		for k := range x.len() {
			*x.bucket(x.bytes(k)) = int32(k + 1)
		}
	}
	return x.lastNumber, nil
}

// required is add for a column that no row may leave empty.
func (x *identifiers) required(w *row, slot int) (int, error) {
	number, err := x.add(&w.cells[slot])
	if err == nil && number == absent {
		err = w.fault("fill it in on every row, even where it repeats", "column %s is empty", w.reader.quote(slot))
	}
	return number, err
}

// known is find for a later pass, which can meet nothing new.
func (x *identifiers) known(w *row, slot int) (int, error) {
	if number := x.find(&w.cells[slot]); number != absent {
		return number, nil
	}
	return 0, errChanged
}

// sorted returns the numbers in the natural order of their texts.
func (t *texts) sorted() []int32 {
	return sortedNumbers(t.len(), func(a, b int32) int { return cell.Natural(t.bytes(int(a)), t.bytes(int(b))) })
}

func sortedNumbers(count int, compare func(a, b int32) int) []int32 {
	order := make([]int32, count)
	for k := range order {
		order[k] = int32(k)
	}
	slices.SortFunc(order, compare)
	return order
}
