package parquetfile

import (
	"encoding/binary"
	"runtime"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func some[T any](v T) thrift.Null[T] { return thrift.Null[T]{V: v, Valid: true} }

func marshal[T any](v *T) []byte { return must(thrift.Marshal(new(thrift.CompactProtocol), v)) }

func varints(values ...uint64) (data []byte) {
	for _, v := range values {
		data = binary.AppendUvarint(data, v)
	}
	return data
}

// allocated returns the bytes that some work allocates.
func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// emptyPools makes the library allocate anew, for a pool outlasts one collection.
func emptyPools() {
	runtime.GC()
	runtime.GC()
}

// page is a page that a test puts together, sound or not.
type page struct {
	format.PageHeader
	data []byte
}

func dataPage(count int32, scheme format.Encoding, data []byte) page {
	return page{format.PageHeader{
		Type: format.DataPage, UncompressedPageSize: int32(len(data)), CompressedPageSize: int32(len(data)),
		DataPageHeader: some(format.DataPageHeader{NumValues: count, Encoding: scheme, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE}),
	}, data}
}

// sevenAndNine is a dictionary of two 32-bit integers.
var sevenAndNine = page{format.PageHeader{
	Type: format.DictionaryPage, UncompressedPageSize: 8, CompressedPageSize: 8, DictionaryPageHeader: some(format.DictionaryPageHeader{NumValues: 2}),
}, []byte{7, 0, 0, 0, 9, 0, 0, 0}}

func (p page) expandingTo(size int) page {
	p.UncompressedPageSize = int32(size)
	return p
}

func field(physical format.Type) format.SchemaElement {
	return format.SchemaElement{Name: "x", Type: some(physical), RepetitionType: some(format.Required)}
}

func schemaOf(fields ...format.SchemaElement) []format.SchemaElement {
	return append([]format.SchemaElement{{Name: "root", NumChildren: some(int32(len(fields)))}}, fields...)
}

func fileOf(pages, metadata []byte) []byte {
	return slices.Concat([]byte(Magic), pages, metadata, binary.LittleEndian.AppendUint32(nil, uint32(len(metadata))), []byte(Magic))
}

// craft returns a file with one column of these pages.
func craft(e format.SchemaElement, codec format.CompressionCodec, pages ...page) []byte {
	var body []byte
	var rows int64
	for _, p := range pages {
		body, rows = slices.Concat(body, marshal(&p.PageHeader), p.data), rows+int64(p.DataPageHeader.V.NumValues)
	}
	chunk := format.ColumnChunk{MetaData: format.ColumnMetaData{
		Type: e.Type.V, Encoding: []format.Encoding{format.Plain}, PathInSchema: []string{e.Name}, Codec: codec,
		NumValues: rows, TotalCompressedSize: int64(len(body)), DataPageOffset: int64(len(Magic)),
	}}
	return fileOf(body, marshal(&format.FileMetaData{
		Schema: schemaOf(e), NumRows: rows, RowGroups: []format.RowGroup{{Columns: []format.ColumnChunk{chunk}, NumRows: rows}},
	}))
}

func uncompressed(physical format.Type, pages ...page) []byte {
	return craft(field(physical), format.Uncompressed, pages...)
}
