package output

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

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
				"%s is not written: the table is too long for a sheet, with %d rows where %d fit.\nRead %s, or add csv to `tables`.", name, f.Rows, sheetRows, table)})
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
