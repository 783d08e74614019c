package parquetfile

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"
)

const (
	// prefixBytes is the size of the length that precedes runs, and widestIndex the most bits in a run's value.
	prefixBytes, widestIndex = 4, 32
	// mostDeltas is the size of Arrow's largest row group, which can fit in one page.
	mostDeltas = 1 << 26
)

// raw is a value of a physical type: bits for a number or a truth value, else
// bytes. Passing a [parquet.Value] instead makes a scan of numbers twice as slow.
type raw struct {
	bits  uint64
	bytes string
}

// values returns a page's next value, or false if there is none.
type values func() (raw, bool)

// decoder has the library decode the pages of one column.
type decoder struct {
	physical parquet.Type
	convert  converter
	// buffer is shared by successive pages.
	buffer []byte
}

// decode returns the values of a page that has at most count.
func (d *decoder) decode(scheme format.Encoding, data []byte, count int) (_ values, err error) {
	defer func() {
		if recover() != nil { // The library panics at some damage.
			err = errGarbledPage
		}
	}()
	physical, kind := d.physical, d.physical.Kind()
	isBytes := kind == parquet.ByteArray || kind == parquet.FixedLenByteArray
	switch {
	case scheme == format.Plain && kind != parquet.ByteArray:
		data = data[:len(data)-len(data)%physical.EstimateSize(1)] // fastparquet pads its pages.
	case scheme == format.Plain, scheme == format.ByteStreamSplit && kind != parquet.Boolean && kind != parquet.ByteArray:
	case scheme == format.DeltaBinaryPacked && (kind == parquet.Int32 || kind == parquet.Int64):
		physical = parquet.Int64Type // Some writers' differences of 32-bit integers have 33 bits.
		fallthrough
	case scheme == format.DeltaLengthByteArray && kind == parquet.ByteArray, scheme == format.DeltaByteArray && isBytes:
		stated, rest := skipDeltas(data)
		switch {
		case stated == 0 || stated > count:
			return func() (raw, bool) { return raw{}, false }, nil
		case stated > mostDeltas:
			return nil, errLargePage
		case scheme == format.DeltaByteArray:
			return decodePrefixes(data, rest, count)
		}
	default:
		return nil, unsupported("encoding", scheme)
	}
	// Clipping keeps a bad length from reaching into an earlier page.
	decoded, err := physical.Decode(physical.NewValues(d.buffer, nil), slices.Clip(data), parquet.LookupEncoding(scheme))
	if err != nil {
		return nil, errGarbledPage
	}
	d.buffer, _ = decoded.Data()
	return valuesOf(physical, decoded), nil
}

func valuesOf(physical parquet.Type, decoded encoding.Values) values {
	data, offsets := decoded.Data()
	kind, size, k, text := physical.Kind(), physical.EstimateSize(1), -1, ""
	if kind == parquet.ByteArray || kind == parquet.FixedLenByteArray {
		text = string(data) // One copy lets the values outlast the page.
	}
	return func() (v raw, ok bool) {
		switch k++; {
		case kind == parquet.Boolean && k < 8*len(data):
			v.bits = uint64(data[k/8] >> (k % 8) & 1)
		case kind == parquet.ByteArray && k+1 < len(offsets) && offsets[k] <= offsets[k+1] && int(offsets[k+1]) <= len(text):
			v.bytes = text[offsets[k]:offsets[k+1]]
		case kind == parquet.ByteArray, (k+1)*size > len(data):
			return v, false
		case kind == parquet.FixedLenByteArray:
			v.bytes = text[k*size:][:size]
		case size == 4:
			v.bits = uint64(binary.NativeEndian.Uint32(data[k*size:]))
		default:
			v.bits = binary.NativeEndian.Uint64(data[k*size:])
		}
		return v, true
	}
}

// decodePrefixes joins values that each begin with a part of the one before.
// The library would hold them all at once, which can be the square of the page's size.
func decodePrefixes(data, rest []byte, count int) (values, error) {
	lengths, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data)
	if err != nil {
		return nil, errGarbledPage
	}
	suffixes, err := (&decoder{physical: parquet.ByteArrayType}).decode(format.DeltaLengthByteArray, rest, count)
	last := ""
	return func() (raw, bool) {
		suffix, ok := suffixes()
		if !ok || len(lengths) == 0 || uint(lengths[0]) > uint(len(last)) {
			return suffix, false
		}
		last, lengths = last[:lengths[0]]+suffix.bytes, lengths[1:]
		return raw{bytes: last}, true
	}, err
}

// skipDeltas steps over delta-encoded integers, and returns their count, or 0
// unless all are really there. The library allocates by the count that is
// stated, and takes missing bits for zeros.
func skipDeltas(data []byte) (count int, rest []byte) {
	ok := true
	varint := func() uint64 {
		v, n := binary.Uvarint(data)
		data, ok = data[max(n, 0):], ok && n > 0
		return v
	}
	block, miniblocks, total, _ := varint(), varint(), varint(), varint()
	ok = ok && 0 < miniblocks && miniblocks <= block && max(block, total) <= math.MaxInt32
	for done := uint64(1); ok && done < total; {
		if varint(); miniblocks > uint64(len(data)) {
			return 0, nil
		}
		widths, each := data[:miniblocks], block/miniblocks
		for data = data[miniblocks:]; len(widths) > 0 && done < total; widths, done = widths[1:], done+each {
			width := uint64(widths[0])
			ok = ok && width <= 64 && min(each, total-done)*width <= 8*uint64(len(data))
			data = data[min(each*width/8, uint64(len(data))):]
		}
	}
	if !ok {
		return 0, nil
	}
	return int(total), data
}

// runs reads the repeated and bit-packed runs that hold levels and indices.
// The library expands each run whole, so that six bytes can take 8 GiB.
type runs struct {
	data  []byte
	width uint
	// left counts the values of the run, and bits has the held bits that come before data.
	left, bits uint64
	held       uint
	packed     bool
}

func (r *runs) next() (uint64, bool) {
	for r.left == 0 {
		head, n := binary.Uvarint(r.data)
		if n <= 0 || head>>40 != 0 {
			return 0, false
		}
		if *r = (runs{data: r.data[n:], width: r.width, left: head >> 1, packed: head&1 == 1}); r.packed {
			r.left *= 8
		} else if r.left == 0 {
			r.data = r.data[min(int(r.width+7)/8, len(r.data)):]
		}
	}
	for ; r.held < r.width; r.held += 8 {
		if len(r.data) == 0 {
			return 0, false
		}
		r.bits, r.data = r.bits|uint64(r.data[0])<<r.held, r.data[1:]
	}
	value := r.bits
	if r.left--; r.packed {
		value, r.bits, r.held = value&(1<<r.width-1), r.bits>>r.width, r.held-r.width
	}
	return value, true
}
