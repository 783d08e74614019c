package output

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"os"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/io/results"
)

const (
	// formatKey holds the format's version in a table's metadata.
	formatKey = "phedge.format"
	// groupRows bounds what a writer, and a reader, holds at once.
	groupRows = 1 << 19
	batchRows = 1 << 10
)

// table is one Parquet file, of which each process holds some rows.
type table interface {
	name() string
	// write streams this process's rows into a file.
	write(file io.Writer) error
	// join streams the processes' files into one, and removes them.
	join(file io.Writer, parts []string) error
}

// rows is a table whose columns are the fields of Row.
type rows[Row any] struct {
	file string
	all  iter.Seq[Row]
}

func (t rows[Row]) name() string { return t.file }

func (t rows[Row]) write(file io.Writer) error {
	w, batch := newWriter[Row](file), make([]Row, 0, batchRows)
	for row := range t.all {
		if batch = append(batch, row); len(batch) == batchRows {
			if _, err := w.Write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	_, err := w.Write(batch)
	return cmp.Or(err, w.Close())
}

func (t rows[Row]) join(file io.Writer, parts []string) error {
	w := newWriter[Row](file)
	for _, part := range parts {
		if err := cmp.Or(appendPart(w, part), os.Remove(part)); err != nil {
			return err
		}
	}
	return w.Close()
}

func newWriter[Row any](file io.Writer) *parquet.GenericWriter[Row] {
	return parquet.NewGenericWriter[Row](file,
		parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(groupRows), parquet.WriteBufferSize(0),
		parquet.PageBufferSize(64<<10), parquet.KeyValueMetadata(formatKey, strconv.Itoa(results.Format)))
}

// appendPart copies a file's row groups as they are, without decoding them.
func appendPart(w parquet.RowGroupWriter, path string) error {
	return withFile(path, func(file io.ReaderAt, size int64) error {
		part, err := parquet.OpenFile(file, size)
		if err != nil {
			return err
		}
		for _, group := range part.RowGroups() {
			if _, err := w.WriteRowGroup(group); err != nil {
				return err
			}
		}
		return nil
	})
}

// withFile keeps a file open while it is used.
func withFile(path string, use func(file io.ReaderAt, size int64) error) (err error) {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return use(file, info.Size())
}

// text makes a name fit for a string column: other readers refuse a whole file
// for one byte that is not UTF-8.
func text(name string) string { return strings.ToValidUTF8(name, "\uFFFD") }
