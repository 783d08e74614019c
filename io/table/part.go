package table

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/listing"
	"github.com/phedge/phedge/internal/input/parquetfile"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/table/internal/csvfile"
	"github.com/phedge/phedge/io/table/internal/header"
	"github.com/phedge/phedge/io/table/internal/workbook"
)

// part is one file of a table. It is open only during a scan, for a table may
// have more parts than a process may have open files.
type part struct {
	listing.File
	info fs.FileInfo
	// text and sheet are nil for a Parquet file, which alone has rows, metadata and an index.
	text     *csvfile.File
	sheet    *workbook.Sheet
	index    *rangeIndex
	rows     int64
	metadata string
	// names lists the file's own columns and then those of its folders.
	names  []string
	nested []string
	// exact and folded find names, while the columns are chosen.
	exact, folded map[string][]int
	// indices gives each slot's index in names, or absent.
	indices []int
	// mark is 0 until a number depends on it, and evidence says what settled it.
	mark     cell.Mark
	evidence string
}

// openParts finds the table's files, and the columns in use within each.
func (r *reader) openParts() error {
	files, err := r.findFiles()
	if err != nil {
		return err
	}
	rows, wanted := int64(0), r.wanted()
	for _, file := range files {
		if r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		p, err := openPart(file, r.src.Sheet, wanted)
		if err != nil {
			return err
		}
		switch r.src.Decimal {
		case DecimalPoint:
			p.mark, p.evidence = cell.Point, "`scenarios.decimal`"
		case DecimalComma:
			p.mark, p.evidence = cell.Comma, "`scenarios.decimal`"
		case DetectDecimal:
		}
		r.parts, rows = append(r.parts, p), rows+p.rows
	}
	if err := limits.CheckRows("", rows); err != nil {
		return err
	}
	if err := r.binder.expand(); err != nil {
		return err
	}
	if err := r.chooseLayout(); err != nil {
		return err
	}
	if r.id == absent {
		return r.checkCount(float64(rows))
	}
	return nil
}

func openPart(file listing.File, sheet string, wanted header.Wanted) (p *part, err error) {
	p = &part{File: file}
	p.info, err = os.Stat(p.Path)
	switch {
	case err == nil && !p.info.Mode().IsRegular():
		return nil, &fault.Input{File: p.Path, Cause: "this is a pipe or a device, but a table is read more than once", Remedy: "write it to a file first"}
	case err == nil && workbook.Is(p.Path):
		if p.sheet, err = workbook.Open(p.Path, sheet, wanted); err == nil {
			p.names = slices.Clone(p.sheet.Names)
		}
	case err == nil && sheet != "":
		return nil, &fault.Input{File: p.Path, Cause: "`scenarios.sheet` is given, but this is not an .xlsx workbook", Remedy: "remove the key"}
	case err == nil && hasParquetMagic(p.Path):
		err = p.withParquet(func(f *parquetfile.File) error {
			for k, name := range f.Names {
				if !f.Flat(k) {
					p.nested = append(p.nested, name)
				}
			}
			p.names, p.rows = f.Names, f.Rows
			p.metadata, _ = f.Lookup(metadataKey)
			if p.index = pandasIndex(f); p.index != nil {
				p.names = append(slices.Clip(p.names), p.index.Name)
			}
			return nil
		})
	case err != nil || parquetName.MatchString(p.Path):
		return nil, unreadable(p.Path)
	default:
		if p.text, err = csvfile.Open(p.Path, wanted); err == nil {
			p.names = slices.Clone(p.text.Names)
		}
	}
	for _, pair := range p.Pairs {
		p.names = append(p.names, pair.Key)
	}
	return p, err
}

// unreadable explains why a path does not open as Parquet.
func unreadable(path string) error {
	if _, err := textfile.Parse(path, func(io.Reader, string) (bool, error) { return true, nil }); err != nil {
		return err
	}
	return &fault.Input{File: path, Cause: "the file is empty, or is not Parquet despite its name", Remedy: "write or copy it again; if it is text, end its name in .csv"}
}

func hasParquetMagic(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	var head [4]byte
	_, err = io.ReadFull(file, head[:])
	// A text file's header may begin with PARENT.
	return err == nil && (string(head[:]) == parquetfile.Magic || string(head[:]) == parquetfile.EncryptedMagic && parquetName.MatchString(path))
}

func (p *part) withParquet(use func(*parquetfile.File) error) error {
	file, err := os.Open(p.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	f, err := parquetfile.Open(file, p.info.Size(), p.Path)
	if err != nil {
		return err
	}
	return use(f)
}

// scan sets cells to each row in turn, but for the slots to skip, and calls visit with its place.
func (p *part) scan(cells []cell.Cell, skip []int, visit func(at int) error) error {
	own, indices := len(p.names)-len(p.Pairs), slices.Clone(p.indices)
	for slot, index := range indices {
		if cells[slot] = (cell.Cell{}); index >= own && p.Pairs[index-own].Value != "" {
			cells[slot] = cell.Cell{Kind: cell.Text, Text: p.Pairs[index-own].Value}
		}
		if index >= own || slices.Contains(skip, slot) {
			indices[slot] = absent
		}
	}
	var err error
	switch {
	case p.sheet != nil:
		return p.sheet.Scan(indices, cells, visit)
	case p.text != nil:
		err = p.text.Scan(indices, cells, visit)
	default:
		if p.index != nil {
			own--
			visit = p.index.supply(own, indices, cells, visit)
		}
		err = p.withParquet(func(f *parquetfile.File) error {
			if len(f.Names) != own {
				return errChanged
			}
			return f.Scan(indices, cells, visit)
		})
	}
	if now, gone := os.Stat(p.Path); !errors.Is(err, errStop) && (gone != nil || now.Size() != p.info.Size() || !now.ModTime().Equal(p.info.ModTime())) {
		return errChanged
	}
	return err
}
