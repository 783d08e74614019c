// Package workbook reads a table from a sheet of an Excel workbook (.xlsx).
//
// excelize gives the sheets, the cells' values and the number formats. What its
// streaming reader leaves out, a cell's type and style and the merged ranges,
// comes from a pass of this package (marks.go), which also enforces the limits.
package workbook

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/memory"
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
// with content. Its header is the row near the top that has most of the wanted names.
func Open(path, sheet string, wanted func(name string) bool) (s *Sheet, err error) {
	defer func() {
		// The library trusts indices that it finds in the file.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		input, ours := errors.AsType[*fault.Input](err)
		if _, system := errors.AsType[*fs.PathError](err); ours {
			input.File = path
		} else if err != nil && (!system || errors.Is(err, fs.ErrNotExist)) {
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
	chosen, m, err := choose(parts, sheet)
	if err != nil {
		return nil, err
	}
	rows, err := readRows(book, chosen, m)
	if err != nil {
		return nil, err
	}
	return newSheet(path, chosen, rows, m.merged, wanted)
}

// bytesPerByte is the memory that reading takes for each byte of XML, as measured
// on sheets of numbers and of shared strings.
const bytesPerByte = 6

// inspect applies the limits to what an archive unpacks to, and lists its sheets. The
// zip reader holds every file to the size that is stated for it.
func inspect(path string, archive *zip.Reader) ([]sheetPart, error) {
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
	if need, limit := memory.Bytes(size*bytesPerByte), memory.Available(); !limit.Holds(need) {
		return nil, &fault.Input{Cause: fmt.Sprintf("reading the workbook needs about %v of memory, too much for the %v", need, limit), Remedy: "save the table as CSV or Parquet"}
	}
	if files["xl/workbook.xml"] == nil {
		return nil, &fault.Input{Cause: "this is a zip archive, but no .xlsx workbook", Remedy: "unpack it or, if it is a spreadsheet of another kind, save it as .xlsx or CSV"}
	}
	return listSheets(files)
}

// choose returns the name and the marks of the sheet to read.
func choose(parts []sheetPart, name string) (chosen string, m *marks, err error) {
	var names, filled []string
	for _, part := range parts {
		names = append(names, part.name)
		if name != "" && !strings.EqualFold(strings.TrimSpace(part.name), strings.TrimSpace(name)) || name == "" && part.hidden {
			continue
		}
		own, err := readMarks(part.file)
		if err != nil {
			return "", nil, err
		}
		if len(own.cells) > 0 {
			chosen, m, filled = part.name, own, append(filled, part.name)
		}
	}
	list := func(names []string) string {
		for k, name := range names {
			names[k] = fault.Quote(name)
		}
		return strings.Join(names, ", ")
	}
	switch {
	case len(filled) == 1:
		return chosen, m, nil
	case len(filled) > 1:
		return "", nil, &fault.Input{Cause: "the workbook has several sheets: " + list(filled), Remedy: "name one in `scenarios.sheet`"}
	case name == "" || slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) }):
		return "", nil, &fault.Input{Cause: "the sheet holds no table", Remedy: "name another in `scenarios.sheet`: the workbook has " + list(names)}
	}
	remedy := fault.Suggest(name, names, "correct `scenarios.sheet`")
	return "", nil, &fault.Input{Cause: "there is no sheet " + fault.Quote(name) + " among " + list(names), Remedy: remedy}
}
