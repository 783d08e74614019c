package parquetfile

import (
	"bufio"
	"errors"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// footer is the part of [format.FileMetaData] that flat columns need. The whole
// takes ten times the memory for each column chunk.
type footer struct {
	Schema    []format.SchemaElement `thrift:"2"`
	Rows      int64                  `thrift:"3"`
	RowGroups []rowGroup             `thrift:"4"`
	Pairs     []format.KeyValue      `thrift:"5"`
}

type rowGroup struct {
	Chunks []chunk `thrift:"1"`
	Rows   int64   `thrift:"3"`
}

type chunk struct {
	Path     string `thrift:"1"`
	Metadata struct {
		Codec            format.CompressionCodec `thrift:"4"`
		Values           int64                   `thrift:"5"`
		DataOffset       int64                   `thrift:"9"`
		DictionaryOffset int64                   `thrift:"11"`
	} `thrift:"3"`
	Encryption *struct{} `thrift:"8"`
}

// The format nests structures 6 deep, and a real footer reaches its limit in
// bytes at about this many structures in lists.
const deepestStructure, mostListed = 32, 1 << 23

var errMetadata = errors.New("its metadata are garbled")

// decode reads the next structure of the input.
func decode[T footer | format.PageHeader](input *bufio.Reader, into *T) error {
	err := thrift.NewDecoder(&bounded{compact: new(thrift.CompactProtocol).NewReader(input), open: []int32{1}}).Decode(into)
	if err != nil && !isSystemError(err) {
		return errMetadata
	}
	return err
}

type compact = thrift.Reader

// bounded keeps the library's decoder from nesting until the stack overflows.
type bounded struct {
	compact
	// open counts the structures that have yet to end, at each depth.
	open   []int32
	listed int
}

func (b *bounded) ReadField() (thrift.Field, error) {
	field, err := b.compact.ReadField()
	if last := len(b.open) - 1; field.Type == thrift.STOP {
		if field.Delta {
			return field, errMetadata
		}
		if b.open[last]--; b.open[last] == 0 {
			b.open = b.open[:last]
		}
	}
	return field, b.enter(field.Type, 1, err)
}

func (b *bounded) ReadList() (thrift.List, error) {
	list, err := b.compact.ReadList()
	if list.Type == thrift.STRUCT {
		b.listed += int(list.Size)
	}
	if list.Type == thrift.LIST || b.listed > mostListed {
		return list, errMetadata
	}
	return list, b.enter(list.Type, list.Size, err)
}

// enter admits count values of a type. The format has no sets, maps, UUIDs or lists of lists.
func (b *bounded) enter(kind thrift.Type, count int32, err error) error {
	if kind == thrift.STRUCT && count > 0 {
		b.open = append(b.open, count)
	}
	if kind == thrift.SET || kind == thrift.MAP || kind == thrift.UUID || len(b.open) > deepestStructure {
		return errMetadata
	}
	return err
}
