package parquetfile

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/testkit/trial"
)

// readAll returns each flat column's values as text, up to a number of rows that keeps fuzzing quick.
func readAll(data []byte) (names []string, values [][]string, err error) {
	f, err := Open(bytes.NewReader(data), int64(len(data)), "test.parquet")
	if err != nil {
		return nil, nil, err
	}
	var columns []int
	for k, name := range f.Names {
		if f.Flat(k) {
			columns, names = append(columns, k), append(names, name)
		}
	}
	cells, values := make([]cell.Cell, len(columns)), make([][]string, len(columns))
	return names, values, f.Scan(columns, cells, func(row int) error {
		for k := range cells {
			values[k] = append(values[k], cells[k].String())
		}
		if row > 20_000 {
			return &fault.Input{Cause: "enough"}
		}
		return nil
	})
}

func TestTheFormatsOwnFiles(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(trial.Corpus(t, "data", "parquet"), "*.parquet"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	// Files without a table of expected values are held to how some columns start.
	starts := map[string]string{
		"alltypes_plain/timestamp_col": "2009-03-01 2009-03-01T00:01:00", "alltypes_plain/float_col": "0 1.1", "alltypes_dictionary/bool_col": "1 0",
		"byte_array_decimal/value": "1 2", "fixed_length_decimal/value": "1 2", "fixed_length_decimal_legacy/value": "1 2", "int32_decimal/value": "1 2",
		"int64_decimal/value": "1 2", "hadoop_lz4_compressed/v11": "42 7.7", "non_hadoop_lz4_compressed/v11": "42 7.7", "lz4_raw_compressed/c1": "abc def",
		"concatenated_gzip_members/long_col": "1 2", "datapage_v2.snappy/d": "1 1 1 0", "datapage_v2.snappy/b": "1 2 3",
	}
	for _, path := range paths {
		file := strings.TrimSuffix(filepath.Base(path), ".parquet")
		names, values, err := readAll([]byte(trial.Text(t, path)))
		if err != nil {
			t.Errorf("%s: %v", file, err)
			continue
		}
		for k, name := range names {
			if !strings.HasPrefix(strings.Join(values[k], " "), starts[file+"/"+name]) {
				t.Errorf("%s: column %s holds %.100s", file, name, strings.Join(values[k], " "))
			}
			delete(starts, file+"/"+name)
			if plain, ok := strings.CutSuffix(name, "_byte_stream_split"); ok && !slices.Equal(values[k], values[slices.Index(names, plain+"_plain")]) {
				t.Errorf("%s: column %s differs from its plain twin", file, name)
			}
		}
		if text, err := os.ReadFile(strings.TrimSuffix(path, ".parquet") + "_expect.csv"); err == nil {
			checkExpected(t, file, values, text)
		}
	}
	if len(starts) > 0 {
		t.Errorf("these columns were not met: %v", starts)
	}
}

func checkExpected(t *testing.T, file string, values [][]string, text []byte) {
	t.Helper()
	want, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(want[0]) != len(values) || len(want)-1 != len(values[0]) {
		t.Fatalf("%s: got %d columns of %d rows; %v", file, len(values), len(values[0]), err)
	}
	for row, fields := range want[1:] {
		for k, field := range fields {
			if values[k][row] != strings.TrimSpace(field) {
				t.Fatalf("%s: row %d of %s is %q, want %q", file, row+1, want[0][k], values[k][row], field)
			}
		}
	}
}

type everyEncoding struct {
	Small    int8      `parquet:"small"`
	Unsigned uint64    `parquet:"unsigned"`
	Delta32  int32     `parquet:"delta32,delta"`
	Delta64  int64     `parquet:"delta64,optional,delta"`
	Split    float64   `parquet:"split,split"`
	Truth    bool      `parquet:"truth"`
	Lengths  string    `parquet:"lengths"`
	Prefixes string    `parquet:"prefixes,delta"`
	Category string    `parquet:"category,optional,dict"`
	Decimal  int64     `parquet:"decimal,decimal(3:18)"`
	Moment   time.Time `parquet:"moment,timestamp(millisecond)"`
	UUID     [16]byte  `parquet:"uuid,uuid"`
}

// sample has the library write rows, and returns the text of each row's values too.
func sample(t testing.TB, count int, options ...parquet.WriterOption) (data []byte, want []string) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([]everyEncoding, count)
	for k := range rows {
		r, optional := &rows[k], ""
		*r = everyEncoding{
			Small: int8(random.Uint32()), Unsigned: random.Uint64(), Delta32: int32(random.Uint32()) >> (k / 40 % 32), Split: random.Float64(), Truth: k%3 == 0,
			Lengths: strings.Repeat("x", k%5), Prefixes: fmt.Sprint("node", k), Category: "abc"[:k/20%4], Decimal: -int64(k)*1000 - 125,
			Moment: time.Date(2030, 1, 1+k, 0, 0, 0, 0, time.UTC), UUID: [16]byte{15: 0xab},
		}
		if k%7 != 0 {
			r.Delta64 = int64(random.Uint64())>>(k/40%64) | 1
			optional = fmt.Sprint(r.Delta64)
		}
		want = append(want, fmt.Sprintf("%d %d %d %s %v %d %s %s %s -%d.125 %s 00000000-0000-0000-0000-0000000000ab",
			r.Small, r.Unsigned, r.Delta32, optional, r.Split, 1-min(1, k%3), r.Lengths, r.Prefixes, r.Category, k, r.Moment.Format(time.DateOnly)))
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, options...); err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), want
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw}

func TestCodecsEncodingsAndPageVersions(t *testing.T) {
	for _, codec := range codecs {
		for version := 1; version <= 2; version++ {
			data, want := sample(t, 1500, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.MaxRowsPerRowGroup(700), parquet.PageBufferSize(2048))
			_, values, err := readAll(data)
			if err != nil || len(values[0]) != len(want) {
				t.Fatalf("%v, version %d: %v", codec, version, err)
			}
			for row := range want {
				var got []string
				for _, column := range values {
					got = append(got, column[row])
				}
				if strings.Join(got, " ") != want[row] {
					t.Fatalf("%v, version %d: got %q, want %s", codec, version, got, want[row])
				}
			}
		}
	}
}

func TestHalfPrecision(t *testing.T) {
	for bytes, want := range map[string]float64{"\x00\x3c": 1, "\x00\xc1": -2.5, "\xff\x7b": 65504, "\x01\x00": 0x1p-24, "\x00\x7c": math.Inf(1)} {
		if got := bytesConverter(new(format.Float16Type))(raw{bytes: bytes}).Real; got != want {
			t.Errorf("%q is %v, want %v", bytes, got, want)
		}
	}
}

// checkDamaged demands an answer or a fault, and no wild allocation.
func checkDamaged(t *testing.T, data []byte) {
	var err error
	used := allocated(func() { _, _, err = readAll(data) })
	if _, ok := errors.AsType[*fault.Input](err); err != nil && !ok {
		t.Fatalf("%v is not a fault", err)
	}
	if used > 512<<20 {
		t.Fatalf("%d bytes took %d MiB", len(data), used>>20)
	}
}

func seeds(t testing.TB) (files [][]byte) {
	for k, codec := range codecs {
		data, _ := sample(t, 9, parquet.Compression(codec), parquet.DataPageVersion(1+k%2))
		files = append(files, data)
	}
	for _, name := range []string{"duckdb", "duckdb-v2", "polars"} {
		files = append(files, []byte(trial.Text(t, filepath.Join("..", "..", "..", "io", "table", "testdata", name+".parquet"))))
	}
	// These have no checksums, which would keep damage from reaching the decoders.
	prefixed := must(parquet.DeltaByteArray.EncodeByteArray(nil, []byte("northnorwaysouth"), []uint32{0, 5, 11, 16}))
	return append(files,
		uncompressed(format.ByteArray, dataPage(3, format.DeltaByteArray, prefixed)),
		uncompressed(format.Int64, dataPage(4, format.DeltaBinaryPacked, must(parquet.DeltaBinaryPacked.EncodeInt64(nil, []int64{5, 1, 900, -7})))),
		uncompressed(format.Int32, sevenAndNine, dataPage(5, format.RLEDictionary, varints(1, 2<<1, 1, 1<<1|1, 0b101))))
}

func TestDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, whole := range seeds(t) {
		for range 150 {
			data := slices.Clone(whole)
			copy(data[random.IntN(len(data)):], [][]byte{{byte(random.Uint32())}, {0xff, 0xff, 0xff, 0xff, 0x07}}[random.IntN(2)])
			checkDamaged(t, data)
		}
	}
	data, _ := sample(t, 500)
	data[100] ^= 1
	_, _, err := readAll(data)
	trial.CheckFault(t, err, "checksum")
}

func TestFootersThatClaimTooMuch(t *testing.T) {
	rows := marshal(&footer{Schema: []format.SchemaElement{{Name: "root"}}, Rows: 1 << 40, RowGroups: []rowGroup{{Rows: 1 << 40}}})
	for metadata, want := range map[string]string{
		string(rows):                      "more than the limit",
		"\x29\xfc\xff\xff\xff\xff\x07":    "garbled",
		strings.Repeat("\x19", 1_000_000): "garbled",
	} {
		_, _, err := readAll(fileOf(nil, []byte(metadata)))
		trial.CheckFault(t, err, want)
	}
}

func TestOddAndUnsoundPages(t *testing.T) {
	seven := dataPage(1, format.Plain, sevenAndNine.data[:4])
	mislabelled, index := seven, page{PageHeader: format.PageHeader{Type: format.IndexPage, IndexPageHeader: some(format.IndexPageHeader{})}}
	noLength := field(format.FixedLenByteArray)
	mislabelled.Type = format.DictionaryPage
	// Blocks of 65536 equal differences take two bytes each.
	tooMany := dataPage(mostDeltas+1, format.DeltaBinaryPacked, append(varints(1<<16, 1, mostDeltas+1, 0), make([]byte, 2*mostDeltas>>16)...))
	extremes := must(parquet.DeltaBinaryPacked.EncodeInt64(nil, []int64{math.MinInt32, math.MaxInt32, math.MinInt32}))
	// 2030-01-01 is the Julian day 2462503, and fastparquet ends a page with eight zeros.
	padded := append(binary.LittleEndian.AppendUint32(make([]byte, 8), 2462503), make([]byte, 8)...)
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"a last group without padding": {uncompressed(format.Int32, sevenAndNine, dataPage(3, format.RLEDictionary, varints(2, 1<<1|1, 0b01_00_01))), "9 7 9"},
		"an empty run":                 {uncompressed(format.Int32, sevenAndNine, dataPage(2, format.RLEDictionary, varints(1, 0, 0, 2<<1, 1))), "9 9"},
		"indices of no bits":           {uncompressed(format.Int32, sevenAndNine, dataPage(2, format.RLEDictionary, varints(0, 1<<1|1))), "7 7"},
		"runs of truth values":         {uncompressed(format.Boolean, dataPage(4, format.RLE, varints(4, 0, 0, 0, 2<<1, 1, 1<<1|1, 0b10))), "1 1 0 1"},
		"differences past 32 bits":     {uncompressed(format.Int32, dataPage(3, format.DeltaBinaryPacked, extremes)), "-2147483648 2147483647 -2147483648"},
		"a padded page":                {uncompressed(format.Int96, dataPage(1, format.Plain, padded)), "2030-01-01"},
		"an index page":                {uncompressed(format.Int32, index, seven), "7"},
		"a page of the wrong type":     {uncompressed(format.Int32, mislabelled, seven, seven), "metadata are garbled"},
		"an index past the dictionary": {uncompressed(format.Int32, sevenAndNine, dataPage(1, format.RLEDictionary, varints(1, 1<<1, 2))), "not in its dictionary"},
		"too few values":               {uncompressed(format.Int32, dataPage(2, format.Plain, seven.data)), "fewer values"},
		"too many differences":         {uncompressed(format.Int64, tooMany), "limit of 256 MiB"},
		"too large a page":             {uncompressed(format.Int32, seven.expandingTo(limits.PageBytes+1)), "limit of 256 MiB"},
		"a fixed length of 0":          {craft(noLength, format.Uncompressed, seven), "values are garbled"},
		"an unknown type":              {uncompressed(99, seven), "metadata are garbled"},
		"an unfit encoding":            {uncompressed(format.Double, dataPage(1, format.DeltaBinaryPacked, extremes)), "DELTA_BINARY_PACKED is not supported"},
		"LZO":                          {craft(field(format.Int32), format.LZO, seven), "LZO is not supported"},
	} {
		if got := outcome(c.file); !matches(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, data := range seeds(f) {
		f.Add(data)
	}
	f.Fuzz(checkDamaged)
}
