package parquetfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
)

// mostEntries keeps a dictionary's cells within a small multiple of the limit on a page.
const mostEntries = limits.PageBytes / 16

// columnReader reads one column's values into a cell, one by one.
type columnReader struct {
	decoder
	file   *File
	column int
	// defined is the definition level of a value that is not null.
	defined uint64
	codecs  *decompressor
	out     *cell.Cell

	codec format.CompressionCodec
	// offset is that of the next page, and unread counts the values from there on.
	offset, unread int64
	dictionary     []cell.Cell
	stored, plain  []byte

	// The page in hand has either values, or indices into entries.
	left            int32
	levels, indices runs
	entries         []cell.Cell
	values          values
}

func (r *columnReader) start(group *rowGroup) error {
	c := &group.Chunks[r.column]
	switch {
	case c.Encryption != nil:
		return errEncrypted
	case c.Path != "":
		return refusal{"the file only describes other files", "name the folder that holds them"}
	case c.Metadata.Values != group.Rows:
		return errMetadata
	}
	r.codec, r.offset, r.unread, r.dictionary = c.Metadata.Codec, c.Metadata.DataOffset, group.Rows, r.dictionary[:0]
	// Some writers give 0 for a dictionary that is absent, or that lies at the data's offset.
	if at := c.Metadata.DictionaryOffset; at > 0 && (at < r.offset || r.offset == 0) {
		r.offset = at
	}
	return nil
}

func (r *columnReader) next() error {
	for r.left == 0 {
		if err := r.nextPage(); err != nil {
			return err
		}
	}
	if r.left--; r.defined > 0 {
		if level, ok := r.levels.next(); !ok || level > r.defined {
			return errShortPage
		} else if level < r.defined {
			*r.out = cell.Cell{}
			return nil
		}
	}
	if r.values != nil {
		v, ok := r.values()
		if !ok {
			return errShortPage
		}
		*r.out = r.convert(v)
		return nil
	}
	index, ok := r.indices.next()
	if !ok || index >= uint64(len(r.entries)) {
		return errors.New("a value is not in its dictionary")
	}
	*r.out = r.entries[index]
	return nil
}

// readPage returns the header at the offset, and puts the page's bytes in stored.
func (r *columnReader) readPage() (h format.PageHeader, err error) {
	const usualHeader, longestHeader = 256, 16 << 20 // Its statistics can be long.
	if r.offset < 0 || r.offset > r.file.end {
		return h, errPageSize
	}
	section := io.NewSectionReader(r.file.source, r.offset, min(longestHeader, r.file.end-r.offset))
	input := bufio.NewReaderSize(section, usualHeader)
	if err := decode(input, &h); err != nil {
		return h, err
	}
	read, _ := section.Seek(0, io.SeekCurrent) // It fails only before the start.
	at, size := r.offset+read-int64(input.Buffered()), int64(h.CompressedPageSize)
	switch {
	case max(h.UncompressedPageSize, h.CompressedPageSize) > limits.PageBytes, h.DictionaryPageHeader.V.NumValues > mostEntries:
		return h, errLargePage
	case size < 0 || size > r.file.end-at:
		return h, errPageSize
	}
	r.stored, r.offset = slices.Grow(r.stored[:0], int(size))[:size], at+size
	if _, err = r.file.source.ReadAt(r.stored, at); err == nil && h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(r.stored) {
		err = errors.New("a page fails its checksum")
	}
	return h, err
}

func (r *columnReader) nextPage() error {
	h, err := r.readPage()
	if err != nil {
		return err
	}
	// A page of version 2 begins with its levels, which are never compressed.
	v1, v2 := &h.DataPageHeader.V, &h.DataPageHeaderV2.V
	end := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
	if min(v2.RepetitionLevelsByteLength, v2.DefinitionLevelsByteLength) < 0 || end > len(r.stored) {
		return errPageSize
	}
	levels, data := r.stored[v2.RepetitionLevelsByteLength:end], r.stored[end:]
	if r.codec != format.Uncompressed && (v2.IsCompressed.V || !v2.IsCompressed.Valid) {
		if data, err = r.codecs.expand(r.codec, r.plain, data, int(h.UncompressedPageSize)-end); err != nil {
			return err
		}
		r.plain = data
	}
	switch {
	case h.Type == format.IndexPage && h.IndexPageHeader.Valid:
		return nil
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		return r.loadDictionary(data, int(h.DictionaryPageHeader.V.NumValues))
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return r.loadData(v2.NumValues, v2.Encoding, levels, data)
	case h.Type != format.DataPage || !h.DataPageHeader.Valid:
		return errMetadata
	case r.defined == 0:
		return r.loadData(v1.NumValues, v1.Encoding, nil, data)
	case v1.DefinitionLevelEncoding != format.RLE:
		return unsupported("encoding of nulls", v1.DefinitionLevelEncoding)
	case len(data) < prefixBytes || int(binary.LittleEndian.Uint32(data)) > len(data)-prefixBytes:
		return errPageSize
	}
	end = prefixBytes + int(binary.LittleEndian.Uint32(data))
	return r.loadData(v1.NumValues, v1.Encoding, data[prefixBytes:end], data[end:])
}

func (r *columnReader) loadDictionary(data []byte, count int) error {
	next, err := r.decode(format.Plain, data, count)
	for r.dictionary = r.dictionary[:0]; err == nil && len(r.dictionary) < count; {
		v, ok := next()
		if !ok {
			return errShortPage
		}
		r.dictionary = append(r.dictionary, r.convert(v))
	}
	return err
}

func (r *columnReader) loadData(count int32, scheme format.Encoding, levels, data []byte) (err error) {
	if count < 0 || int64(count) > r.unread {
		return errPageSize
	}
	r.left, r.unread = count, r.unread-int64(count)
	r.levels, r.indices, r.values = runs{data: levels, width: uint(bits.Len64(r.defined))}, runs{}, nil
	switch {
	case scheme == format.RLE && r.physical.Kind() == parquet.Boolean:
		r.indices, r.entries = runs{data: data[min(prefixBytes, len(data)):], width: 1}, []cell.Cell{integer(0), integer(1)}
	case scheme != format.PlainDictionary && scheme != format.RLEDictionary: //nolint:staticcheck // Writers still use the deprecated one.
		r.values, err = r.decode(scheme, data, int(count))
	case len(data) > 0 && data[0] <= widestIndex:
		r.indices, r.entries = runs{data: data[1:], width: uint(data[0])}, r.dictionary
	}
	return err
}
