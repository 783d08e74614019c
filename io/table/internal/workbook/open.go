// Package workbook reads a table from a sheet of an Excel workbook (.xlsx).
//
// excelize gives the sheets, the cells' values and the number formats. What its
// streaming reader leaves out, a cell's type and style and the merged ranges,
// comes from a pass of this package (marks.go), which also enforces the limits
// and notes the formulas.
package workbook

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/io/table/internal/header"
)

// Is reports whether a file is a zip archive, as a workbook is.
func Is(path string) bool {
	const magic = "PK\x03\x04"
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == magic
}

// Open reads the table on the sheet of that name or, without one, on the only sheet
// with a table. Its header is the row near the top that has most of the wanted names.
func Open(path, sheet string, wanted header.Wanted) (s *Sheet, err error) {
	defer func() {
		// The library trusts indices that it finds in the file.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		input, ours := errors.AsType[*fault.Input](err)
		if s != nil {
			s.path = path
		}
		// An offset outside the file is the file's fault, and any other failure to read it the system's.
		if code, system := errors.AsType[syscall.Errno](err); ours {
			input.File = path
		} else if err != nil && (!system || code == syscall.EINVAL) {
			err = &fault.Input{File: path, Cause: "the workbook is damaged or incomplete: " + fault.Quote(err.Error()), Remedy: "save or copy it again"}
		}
	}()
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = archive.Close() }() // Nothing was written.
	parts, err := inspect(path, &archive.Reader)
	if err != nil {
		return nil, err
	}
	// With no smaller limit for sheets, the library leaves no temporary files behind.
	book, err := excelize.OpenFile(path, excelize.Options{RawCellValue: true, UnzipSizeLimit: limits.TextBytes, UnzipXMLSizeLimit: limits.TextBytes})
	if err != nil {
		return nil, err
	}
	defer func() { _ = book.Close() }() // Nothing was written.
	if err := parts.supply(book); err != nil {
		return nil, err
	}
	return choose(book, parts, sheet, wanted)
}

// bytesPerByte is the memory that reading takes for each byte of XML, as measured
// on sheets of numbers and of shared strings.
const bytesPerByte = 6

// inspect applies the limits to what an archive unpacks to, and lists its parts. The
// zip reader holds every file to the size that is stated for it.
func inspect(path string, archive *zip.Reader) (*contents, error) {
	var size, stored float64
	files := make(map[string]*zip.File)
	for _, file := range archive.File {
		size, stored = size+float64(file.UncompressedSize64), stored+float64(file.CompressedSize64)
		files[partName(file.Name)] = file
	}
	if info, err := os.Stat(path); err == nil {
		stored = min(stored, float64(info.Size()))
	}
	if err := limits.CheckWorkbook(path, int64(min(size, math.MaxInt64/2)), int64(max(1, stored))); err != nil {
		return nil, err
	}
	if err := checkMemory(memory.Bytes(size * bytesPerByte)); err != nil {
		return nil, err
	}
	return listContents(files, size)
}

func checkMemory(need memory.Bytes) error {
	if limit := memory.Available(); !limit.Holds(need) {
		return &fault.Input{Cause: fmt.Sprintf("reading the workbook needs about %v of memory, too much for the %v", need, limit), Remedy: "save the table as CSV or Parquet"}
	}
	return nil
}

// choose reads the sheet of that name. Without one, it passes over the sheets that
// are hidden or empty, and those of notes, which have none of the wanted names.
func choose(book *excelize.File, parts *contents, name string, wanted header.Wanted) (*Sheet, error) {
	var names, filled []string
	var chosen *Sheet
	var chosenPart sheetPart
	var chosenMarks *marks
	tables, spanned := 0, int64(0)
	for _, part := range parts.sheets {
		names = append(names, part.name)
		if name != "" && !strings.EqualFold(strings.TrimSpace(part.name), strings.TrimSpace(name)) || name == "" && part.hidden {
			continue
		}
		m, err := readMarks(part.file, spanned)
		if err != nil {
			return nil, err
		}
		spanned = m.spanned
		if err := checkMemory(memory.Bytes(spanned) * memory.Bytes(unsafe.Sizeof(cell.Cell{}))); err != nil {
			return nil, err
		}
		lines, err := readRows(book, part.name, m)
		if err != nil {
			return nil, err
		}
		if len(lines) == 0 {
			continue
		}
		s, matches := newSheet(part.name, lines, m.merged, wanted)
		if filled = append(filled, part.name); matches > 0 || chosen == nil {
			chosen, chosenPart, chosenMarks, tables = s, part, m, tables+min(1, matches)
		}
	}
	switch {
	case len(filled) == 1 || tables == 1:
		totals, err := parts.totalsRows(chosenPart)
		if err != nil {
			return nil, err
		}
		chosen.clear(totals)
		chosen.checkFormulas(chosenMarks, newCalculator(book, chosen.name, parts))
		return chosen, chosen.isolate(chosenMarks, wanted)
	case len(filled) > 1:
		return nil, &fault.Input{Cause: "the workbook has several sheets: " + list(filled), Remedy: "name one in `scenarios.sheet`"}
	case name == "" || slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }):
		return nil, &fault.Input{Cause: "the sheet holds no table", Remedy: "name another in `scenarios.sheet`: the workbook has " + list(names)}
	}
	return nil, &fault.Input{Cause: "there is no sheet " + fault.Quote(name) + " among " + list(names), Remedy: fault.Suggest(name, names, "correct `scenarios.sheet`")}
}

func list(names []string) string {
	quoted := make([]string, len(names))
	for k, name := range names {
		quoted[k] = fault.Quote(name)
	}
	return strings.Join(quoted, ", ")
}
