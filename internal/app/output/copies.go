package output

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
	"github.com/phedge/phedge/io/results"
)

// sheetRows is the most rows that a sheet holds below its header.
var sheetRows int64 = excelize.TotalRows - 1

// writeCopies writes the Parquet tables of these names again in the further formats, and lists the files in the summary.
func (r *Results) writeCopies(folder string, tables []string) error {
	for _, extension := range r.Formats {
		for _, table := range tables {
			if table == outdir.Tangents {
				continue // It serves the proof alone.
			}
			if err := withParquet(filepath.Join(folder, table), func(f *parquetfile.File) error { return r.writeCopy(folder, table, extension, f) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Results) writeCopy(folder, table, extension string, f *parquetfile.File) error {
	name, s := outdir.CopyName(table, extension), r.Summary
	write := func(w io.Writer) error { return writeCSV(w, f) }
	if extension == ".xlsx" {
		if f.Rows > sheetRows {
			s.Warnings = append(s.Warnings, results.Warning{Code: string(warning.LongTable), Message: fmt.Sprintf(
				"%s is not written: the table is too long for a sheet, with %d rows where %d fit; read %s, or add csv to `tables`", name, f.Rows, sheetRows, table)})
			return nil
		}
		write = func(w io.Writer) error { return writeWorkbook(w, f, strings.TrimSuffix(name, extension)) }
	}
	s.Tables = append(s.Tables, name)
	return outdir.WriteFile(filepath.Join(folder, name), write)
}

func withParquet(path string, use func(*parquetfile.File) error) error {
	return withFile(path, func(file io.ReaderAt, size int64) error {
		f, err := parquetfile.Open(file, size, path)
		if err != nil {
			return err
		}
		return use(f)
	})
}

// eachRow visits the cells of every row.
func eachRow(f *parquetfile.File, visit func(row int, cells []cell.Cell) error) error {
	columns, cells := make([]int, len(f.Names)), make([]cell.Cell, len(f.Names))
	for k := range columns {
		columns[k] = k
	}
	return f.Scan(columns, cells, func(row int) error { return visit(row, cells) })
}

var errWide = errors.New("a name is not ASCII")

func writeCSV(w io.Writer, f *parquetfile.File) error {
	// Excel reads UTF-8 only after a byte-order mark, which some other readers take for part of the header.
	err := eachRow(f, func(_ int, cells []cell.Cell) error {
		for _, c := range cells {
			if strings.ContainsFunc(c.Text, func(r rune) bool { return r > unicode.MaxASCII }) {
				return errWide
			}
		}
		return nil
	})
	if errors.Is(err, errWide) {
		_, err = io.WriteString(w, "\uFEFF")
	}
	out, fields := csv.NewWriter(w), make([]string, len(f.Names))
	if err = cmp.Or(err, out.Write(f.Names)); err != nil {
		return err
	}
	err = eachRow(f, func(_ int, cells []cell.Cell) error {
		for k, c := range cells {
			fields[k] = field(c)
		}
		return out.Write(fields)
	})
	out.Flush()
	return cmp.Or(err, out.Error())
}

// field writes a cell for CSV. A name that a spreadsheet would run as a formula gets an apostrophe before it.
func field(c cell.Cell) string {
	switch c.Kind {
	case cell.Integer:
		return strconv.FormatInt(c.Integer, 10)
	case cell.Real:
		if size := math.Abs(c.Real); size >= 1 && size < 1e15 {
			return strconv.FormatFloat(c.Real, 'f', -1, 64)
		}
		return strconv.FormatFloat(c.Real, 'g', -1, 64)
	}
	if strings.IndexAny(strings.TrimLeft(c.Text, " "), "=+-@\t\r\n") == 0 && strings.Trim(c.Text[1:], "0123456789.") != "" || strings.HasPrefix(c.Text, "=") {
		return "'" + c.Text
	}
	return c.Text
}

// writeWorkbook writes one sheet, whose header stays in view. Names are cells of text, never formulas.
func writeWorkbook(w io.Writer, f *parquetfile.File, sheet string) (err error) {
	const columnWidth = 22
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	if err := book.SetSheetName(book.GetSheetName(0), sheet); err != nil {
		return err
	}
	out, err := book.NewStreamWriter(sheet)
	if err != nil {
		return err
	}
	values := make([]any, len(f.Names))
	for k, name := range f.Names {
		values[k] = name
	}
	err = cmp.Or(
		out.SetColWidth(1, len(values), columnWidth),
		out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		out.SetRow("A1", values),
		eachRow(f, func(row int, cells []cell.Cell) error {
			for k, c := range cells {
				values[k] = sheetValue(c)
			}
			return out.SetRow("A"+strconv.Itoa(row+1), values)
		}),
		out.Flush())
	if err != nil {
		return err
	}
	return book.Write(w)
}

func sheetValue(c cell.Cell) any {
	switch {
	case c.Kind == cell.Null:
		return nil
	case c.Kind == cell.Integer:
		return c.Integer
	case c.Kind == cell.Text:
		return c.Text
	case math.IsInf(c.Real, 0) || math.IsNaN(c.Real):
		return field(c) // A sheet has no such number.
	}
	return c.Real
}
