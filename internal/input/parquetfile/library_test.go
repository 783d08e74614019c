package parquetfile

// Each test here shows something that parquet-go cannot do, and that this
// package can. When the library learns it, the test names the code that can go.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/testkit/trial"
)

// large stands for the gibibytes that a file could ask for in the same way.
const large = 32 << 20

func libraryOpen(data []byte) (*parquet.File, error) {
	return parquet.OpenFile(bytes.NewReader(data), int64(len(data)))
}

// libraryRead returns the values of a crafted file's first page, by the library alone.
func libraryRead(data []byte) ([]parquet.Value, error) {
	p, err := must(libraryOpen(data)).RowGroups()[0].ColumnChunks()[0].Pages().ReadPage()
	if err != nil {
		return nil, err
	}
	values := make([]parquet.Value, p.NumValues())
	n, err := p.Values().ReadValues(values)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return values[:n], err
}

// outcome returns the values of a crafted file, or its fault.
func outcome(data []byte) string {
	_, values, err := readAll(data)
	if err != nil {
		return err.Error()
	}
	return strings.Join(values[0], " ")
}

// matches reports whether an outcome is these values, or a fault with these words.
func matches(outcome, want string) bool {
	return outcome == want || strings.ContainsFunc(want, unicode.IsLetter) && strings.Contains(outcome, want)
}

func obsolete(t *testing.T, code string) {
	t.Helper()
	t.Errorf("the library now does this, so see whether %s can go", code)
}

func TestLibraryAllocatesByWhatAPageSays(t *testing.T) {
	type claim struct {
		code string
		file []byte
		want string
	}
	stored := dataPage(1, format.Plain, make([]byte, 4))
	stored.CompressedPageSize = large
	snappy, lz4 := must(parquet.Snappy.Encode(nil, stored.data)), must(parquet.Lz4Raw.Encode(nil, stored.data))
	// Each is one block of 128 differences, in miniblocks of no bits.
	one, many := varints(128, 4, 1, 0), varints(128, 4, large/4, 0, 0, 0, 0, 0, 0)
	claims := map[string]claim{
		"stored size":       {"readPage", uncompressed(format.Int32, stored), "size or count is impossible"},
		"expanded size":     {"expand", craft(field(format.Int32), format.Lz4Raw, dataPage(1, format.Plain, lz4).expandingTo(large)), "stated size"},
		"Snappy's size":     {"expand", craft(field(format.Int32), format.Snappy, dataPage(1, format.Plain, append(varints(large), snappy[1:]...)).expandingTo(4)), "stated size"},
		"a run's length":    {"runs", uncompressed(format.Int32, sevenAndNine, dataPage(2, format.RLEDictionary, varints(1, large/4<<1, 1))), "9 9"},
		"count of deltas":   {"skipDeltas", uncompressed(format.Int64, dataPage(1, format.DeltaBinaryPacked, many)), "fewer values"},
		"count of suffixes": {"skipDeltas", uncompressed(format.ByteArray, dataPage(1, format.DeltaByteArray, append(one, many...))), "fewer values"},
	}
	for _, codec := range []compress.Codec{&parquet.Gzip, &parquet.Brotli, &parquet.Zstd} {
		bomb := dataPage(1, format.Plain, must(codec.Encode(nil, make([]byte, large)))).expandingTo(4)
		claims["content in "+codec.String()] = claim{"expandStream", craft(field(format.Int32), codec.CompressionCodec(), bomb), "stated size"}
	}
	for name, c := range claims {
		t.Run(name, func(t *testing.T) {
			var got string
			if used := allocated(func() { got = outcome(c.file) }); used >= large || !matches(got, c.want) {
				t.Errorf("got %q in %d MiB, want %q", got, used>>20, c.want)
			}
			emptyPools()
			if allocated(func() { _, _ = libraryRead(c.file) }) < large {
				obsolete(t, c.code)
			}
		})
	}
}

func TestLibraryTakesMissingValuesForZeros(t *testing.T) {
	for code, file := range map[string][]byte{
		"columnReader.next": uncompressed(format.Int32, sevenAndNine, dataPage(3, format.RLEDictionary, varints(1, 1<<1, 1))),
		// Two differences of eight bits are due, and one is there.
		"skipDeltas": uncompressed(format.Int32, dataPage(3, format.DeltaBinaryPacked, varints(128, 4, 3, 0, 0, 8, 0, 0, 0, 5))),
	} {
		_, _, err := readAll(file)
		trial.CheckFault(t, err, "damaged")
		if values, err := libraryRead(file); err != nil || len(values) != 3 {
			obsolete(t, code)
		}
	}
}

func TestLibraryPanicsAtLengthsPastThePage(t *testing.T) {
	lengths := must(parquet.DeltaBinaryPacked.EncodeInt32(nil, []int32{1<<31 - 1, 1<<31 - 1, 2}))
	for _, p := range []page{
		dataPage(3, format.DeltaLengthByteArray, lengths),
		dataPage(2, format.Plain, slices.Concat(binary.LittleEndian.AppendUint32(nil, 5000), make([]byte, 5000), binary.LittleEndian.AppendUint32(nil, 5000))),
	} {
		file := uncompressed(format.ByteArray, p)
		_, _, err := readAll(file)
		trial.CheckFault(t, err, "damaged")
		func() {
			defer func() {
				if recover() == nil {
					obsolete(t, "the recovery in decode and the checks in valuesOf")
				}
			}()
			_, _ = libraryRead(file)
		}()
	}
}

func TestLibraryHoldsAllPrefixedValuesAtOnce(t *testing.T) {
	const count, length = 1 << 10, large >> 10
	prefixes, suffixes := slices.Repeat([]int32{length}, count), make([]int32, count)
	prefixes[0], suffixes[0] = 0, length
	file := uncompressed(format.ByteArray, dataPage(count, format.DeltaByteArray, slices.Concat(
		must(parquet.DeltaBinaryPacked.EncodeInt32(nil, prefixes)), must(parquet.DeltaBinaryPacked.EncodeInt32(nil, suffixes)), make([]byte, length))))
	cells, enough := make([]cell.Cell, 1), errors.New("enough")
	var err error
	used := allocated(func() {
		err = must(Open(bytes.NewReader(file), int64(len(file)), "")).Scan([]int{0}, cells, func(int) error { return enough })
	})
	if !errors.Is(err, enough) || len(cells[0].Text) != length || used >= large {
		t.Errorf("the first value has %d bytes and took %d MiB: %v", len(cells[0].Text), used>>20, err)
	}
	emptyPools()
	if allocated(func() { must(libraryRead(file)) }) < large {
		obsolete(t, "decodePrefixes")
	}
}

// Hadoop divides a frame that is larger than its buffer into blocks.
func TestLibraryLacksHadoopFramesOfSeveralBlocks(t *testing.T) {
	frame := binary.BigEndian.AppendUint32(nil, 8)
	for value := range slices.Chunk(sevenAndNine.data, 4) {
		block := must(parquet.Lz4Raw.Encode(nil, value))
		frame = append(binary.BigEndian.AppendUint32(frame, uint32(len(block))), block...)
	}
	file := craft(field(format.Int32), format.Lz4, dataPage(4, format.Plain, slices.Repeat(frame, 2)).expandingTo(16))
	if got := outcome(file); got != "7 9 7 9" {
		t.Errorf("got %s", got)
	}
	if _, err := libraryRead(file); err == nil {
		obsolete(t, "expandHadoop")
	}
}

func TestLibraryOpensFewerFiles(t *testing.T) {
	fields := make([]format.SchemaElement, parquet.MaxColumnIndex+2)
	for k := range fields {
		fields[k] = field(format.Double)
		fields[k].Name = fmt.Sprint(k)
	}
	// The signature follows a plain footer where some other column is encrypted.
	const signatureBytes = 28
	for columns, metadata := range map[int][]byte{
		len(fields): marshal(&format.FileMetaData{Schema: schemaOf(fields...)}),
		1:           append(marshal(&format.FileMetaData{Schema: schemaOf(fields[0])}), make([]byte, signatureBytes)...),
	} {
		file := fileOf(nil, metadata)
		if f, err := Open(bytes.NewReader(file), int64(len(file)), ""); err != nil || len(f.Names) != columns {
			t.Errorf("%d columns: %v", columns, err)
		}
		if _, err := libraryOpen(file); err == nil {
			obsolete(t, "readFooter and addLeaves")
		}
	}
}

func TestLibraryFollowsAnyNesting(t *testing.T) {
	const depth = 10_000 // Some millions overflow the stack, which ends the program.
	sound := marshal(&format.FileMetaData{Schema: schemaOf(field(format.Double))})
	// An unknown field holds structures, lists, sets, or lists of structures, each within the last.
	for _, nested := range []string{
		"\xfc" + strings.Repeat("\x1c", depth) + strings.Repeat("\x00", depth+1),
		"\xf9" + strings.Repeat("\x19", depth) + "\x05",
		"\xfa" + strings.Repeat("\x1a", depth) + "\x05",
		"\xfc" + strings.Repeat("\x19\x2c\x00", depth) + strings.Repeat("\x00", depth+1),
	} {
		metadata := slices.Concat(sound[:len(sound)-1], []byte(nested), []byte{0})
		_, _, err := readAll(fileOf(nil, metadata))
		trial.CheckFault(t, err, "garbled")
		if thrift.Unmarshal(new(thrift.CompactProtocol), metadata, new(format.FileMetaData)) != nil {
			obsolete(t, "bounded")
		}
	}
}

func TestLibrarysFooterOutgrowsMemory(t *testing.T) {
	const gibibyte = 1 << 30
	if size := mostListed * reflect.TypeFor[chunk]().Size(); size > gibibyte {
		t.Errorf("the most chunks take %d MiB", size>>20)
	}
	if mostListed*reflect.TypeFor[format.ColumnChunk]().Size() <= gibibyte {
		obsolete(t, "footer")
	}
}

func TestLibraryRoundsDecimalsAndWidensFloats(t *testing.T) {
	money := field(format.Int32)
	money.LogicalType.Value = &format.DecimalType{Scale: 2, Precision: 9}
	for _, c := range []struct {
		code, want string
		e          format.SchemaElement
		bits       uint32
	}{{"decimal", "123456.78", money, 12345678}, {"single", "2.4", field(format.Float), math.Float32bits(2.4)}} {
		file := craft(c.e, format.Uncompressed, dataPage(1, format.Plain, binary.LittleEndian.AppendUint32(nil, c.bits)))
		if got := outcome(file); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
		column := must(libraryOpen(file)).Root().Columns()[0]
		if v, err := parquet.DoubleType.ConvertValue(must(libraryRead(file))[0], column.Type()); err == nil && fmt.Sprint(v.Double()) == c.want {
			obsolete(t, c.code)
		}
	}
}
