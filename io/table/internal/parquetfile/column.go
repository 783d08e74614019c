package parquetfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/io/table/internal/cell"
)

var (
	errShortPage = errors.New("a page has fewer values than it says")
	errPageSize  = errors.New("a page's size or count is impossible")
	errLargePage = refusal{
		fmt.Sprintf("a page is larger than the limit of %d MiB", limits.PageBytes>>20),
		"check that this is the right file, or write it with smaller row groups",
	}
)

// columnReader reads one column's values into a cell, one by one.
type columnReader struct {
	file    *File
	column  int
	leaf    leaf
	convert converter
	codecs  *decompressor
	out     *cell.Cell

	codec format.CompressionCodec
	// offset is that of the next page, and unread counts the values from there on.
	offset, unread int64
	dictionary     []cell.Cell
	stored, plain  []byte

	// The page in hand has either values or indices into the dictionary.
	left            int32
	levels, indices hybrid
	values          decoder
}

func newColumnReader(f *File, column int, out *cell.Cell, codecs *decompressor) (*columnReader, error) {
	if !f.Flat(column) {
		return nil, refusal{"the column holds lists or maps", "give each value a row of its own"}
	}
	convert, err := newConverter(f.leaves[column].element)
	return &columnReader{file: f, column: column, leaf: f.leaves[column], convert: convert, codecs: codecs, out: out}, err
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
	r.codec, r.offset, r.unread = c.Metadata.Codec, c.Metadata.DataOffset, group.Rows
	// Some writers give 0 for a dictionary that is absent, or that lies at the data's offset.
	if at := c.Metadata.DictionaryOffset; at > 0 && (at < r.offset || r.offset == 0) {
		r.offset = at
	}
	r.dictionary, r.left = r.dictionary[:0], 0
	return nil
}

func (r *columnReader) next() error {
	for r.left == 0 {
		if err := r.nextPage(); err != nil {
			return err
		}
	}
	r.left--
	if r.leaf.defined > 0 {
		level, ok := r.levels.next()
		if !ok || level > r.leaf.defined {
			return errShortPage
		}
		if level < r.leaf.defined {
			*r.out = cell.Cell{}
			return nil
		}
	}
	if r.values == nil {
		index, ok := r.indices.next()
		if !ok || index >= uint64(len(r.dictionary)) {
			return errors.New("a value is not in its dictionary")
		}
		*r.out = r.dictionary[index]
		return nil
	}
	v, ok := r.values()
	if !ok {
		return errShortPage
	}
	*r.out = r.convert(v)
	return nil
}

// read returns the size bytes at the offset, which must lie among the pages.
func (r *columnReader) read(size int64) ([]byte, error) {
	if r.offset < 0 || size < 0 || size > r.file.end-r.offset {
		return nil, errPageSize
	}
	r.stored = slices.Grow(r.stored[:0], int(size))[:size]
	_, err := r.file.source.ReadAt(r.stored, r.offset)
	return r.stored, err
}

func (r *columnReader) readHeader() (h pageHeader, err error) {
	// Only decoding a header tells its length, and its statistics can be long.
	for size := int64(256); ; size *= 16 {
		data, err := r.read(min(size, r.file.end-r.offset))
		if err != nil {
			return h, err
		}
		n, err := decode(data, &h)
		if !errors.Is(err, io.ErrUnexpectedEOF) || int64(len(data)) < size || size >= 16<<20 {
			r.offset += int64(n)
			return h, err
		}
	}
}

func (r *columnReader) nextPage() error {
	h, err := r.readHeader()
	if err != nil {
		return err
	}
	if max(h.Size, h.StoredSize) > limits.PageBytes {
		return errLargePage
	}
	data, err := r.read(int64(h.StoredSize))
	if err != nil {
		return err
	}
	r.offset += int64(len(data))
	if h.Checksum.Valid && uint32(h.Checksum.V) != crc32.ChecksumIEEE(data) {
		return errors.New("a page fails its checksum")
	}
	switch h.Type {
	case format.DictionaryPage:
		return r.loadDictionary(&h, data)
	case format.DataPage:
		return r.loadData(&h, data)
	case format.DataPageV2:
		return r.loadDataV2(&h, data)
	}
	return nil
}

func (r *columnReader) expand(data []byte, size int32) (_ []byte, err error) {
	if r.codec == format.Uncompressed {
		return data, nil
	}
	r.plain, err = r.codecs.expand(r.codec, r.plain, data, int(size))
	return r.plain, err
}

func (r *columnReader) loadDictionary(h *pageHeader, data []byte) error {
	count := int(h.Dictionary.Values)
	if count > limits.PageBytes/16 {
		return errLargePage
	}
	data, err := r.expand(data, h.Size)
	if err != nil {
		return err
	}
	values := plainDecoder(r.leaf.element, data)
	r.dictionary = slices.Grow(r.dictionary[:0], max(0, min(count, len(data)/4)))
	for range count {
		v, ok := values()
		if !ok {
			return errShortPage
		}
		r.dictionary = append(r.dictionary, r.convert(v))
	}
	return nil
}

func (r *columnReader) loadData(h *pageHeader, data []byte) error {
	data, err := r.expand(data, h.Size)
	if err != nil {
		return err
	}
	var levels []byte
	if r.leaf.defined > 0 {
		if h.Data.LevelEncoding != format.RLE {
			return unsupported("encoding of nulls", h.Data.LevelEncoding)
		}
		if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
			return errPageSize
		}
		end := 4 + binary.LittleEndian.Uint32(data)
		levels, data = data[4:end], data[end:]
	}
	return r.begin(h.Data.Values, h.Data.Encoding, levels, data)
}

// loadDataV2 loads the kind of page whose levels are not compressed.
func (r *columnReader) loadDataV2(h *pageHeader, data []byte) (err error) {
	v2 := &h.DataV2
	end := int64(v2.RepetitionBytes) + int64(v2.DefinitionBytes)
	if min(v2.RepetitionBytes, v2.DefinitionBytes) < 0 || end > int64(len(data)) {
		return errPageSize
	}
	levels, data := data[v2.RepetitionBytes:end], data[end:]
	if v2.Compressed.V || !v2.Compressed.Valid {
		if data, err = r.expand(data, h.Size-int32(end)); err != nil {
			return err
		}
	}
	return r.begin(v2.Values, v2.Encoding, levels, data)
}

func (r *columnReader) begin(count int32, encoding format.Encoding, levels, data []byte) (err error) {
	if count < 0 || int64(count) > r.unread {
		return errPageSize
	}
	r.left, r.unread = count, r.unread-int64(count)
	r.levels = hybrid{data: levels, width: uint(bits.Len64(r.leaf.defined))}
	if encoding != format.PlainDictionary && encoding != format.RLEDictionary { //nolint:staticcheck // Writers still use the deprecated one.
		r.values, err = newDecoder(r.leaf.element, encoding, data, int(count))
		return err
	}
	r.values, r.indices = nil, hybrid{}
	if len(data) > 0 && data[0] <= 32 {
		r.indices = hybrid{data: data[1:], width: uint(data[0])}
	}
	return nil
}

func unsupported(what string, value fmt.Stringer) error {
	return refusal{fmt.Sprintf("the %s %v is not supported", what, value), "write the file again with the writer's default settings"}
}
