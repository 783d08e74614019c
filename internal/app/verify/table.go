package verify

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
	"github.com/phedge/phedge/io/results"
)

// column is the place of a table's column in a record.
type column int

const (
	nodeColumn column = iota
	stageColumn
	probabilityColumn
	blockColumn
	nameColumn
	valueColumn
	tailColumn
	numberColumn
	columnCount
)

// header names the columns that a table is read for. Only the tail's may be missing.
type header [columnCount]string

// record is the row in hand.
type record [columnCount]cell.Cell

func (r *record) null(c column) bool { return r[c].Kind == cell.Null }

func (r *record) text(c column) string {
	if r[c].Kind == cell.Text {
		return r[c].Text
	}
	return r[c].String()
}

// number returns NaN for a cell that holds none.
func (r *record) number(c column) float64 {
	switch r[c].Kind {
	case cell.Real:
		return r[c].Real
	case cell.Integer:
		return float64(r[c].Integer)
	}
	return math.NaN()
}

// shown writes a cell for a message.
func (r *record) shown(c column) string {
	switch r[c].Kind {
	case cell.Null:
		return "null"
	case cell.Text:
		return fault.Quote(r[c].Text)
	}
	return stated(new(r.number(c)))
}

const copyWhole = "copy the run's whole output folder, or run it again"

// scan streams a result table.
func (c *checker) scan(name string, columns header, visit func(*record)) (err error) {
	path := filepath.Join(c.folder, name)
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return &fault.Input{File: path, Cause: "there is no such file", Remedy: copyWhole}
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return &fault.Input{File: path, Cause: "this is not a file", Remedy: copyWhole}
	}
	source, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	file, err := parquetfile.Open(source, info.Size(), path)
	if err != nil {
		return err
	}
	text, _ := file.Lookup("phedge.format")
	if format, _ := strconv.Atoi(text); format > results.Format {
		return &fault.Input{File: path, Cause: fmt.Sprintf("its format is %d, and this version reads %d", format, results.Format), Remedy: "use a newer phedge"}
	}
	indices := slices.Repeat([]int{absent}, len(columns))
	for k, name := range columns {
		if name == "" {
			continue
		}
		if indices[k] = slices.Index(file.Names, name); indices[k] == absent && column(k) != tailColumn {
			return &fault.Input{File: path, Cause: "there is no column " + fault.Quote(name), Remedy: copyWhole}
		}
	}
	var r record
	return file.Scan(indices, r[:], func(int) error {
		visit(&r)
		return nil
	})
}

// has reports whether the folder holds a table that it need not.
func (c *checker) has(name string) bool {
	_, err := os.Stat(filepath.Join(c.folder, name))
	return !errors.Is(err, fs.ErrNotExist)
}
