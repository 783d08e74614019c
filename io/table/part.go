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
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/internal/parquetfile"
	"github.com/phedge/phedge/io/table/internal/csvfile"
)

// part is one file of a table. It is open only during a scan, for a table may
// have more parts than a process may have open files.
type part struct {
	found
	info fs.FileInfo
	// text is nil for a Parquet file, which alone has rows and metadata.
	text     *csvfile.File
	rows     int64
	metadata string
	// names lists the file's own columns and then those of its folders.
	names  []string
	nested []string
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
	rows := int64(0)
	for _, file := range files {
		if r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		p, err := openPart(file, r.wantedNames())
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
	if err := r.chooseLayout(); err != nil {
		return err
	}
	if r.id == absent {
		return r.checkCount(float64(rows))
	}
	return nil
}

func openPart(file found, wanted []string) (p *part, err error) {
	p = &part{found: file}
	p.info, err = os.Stat(p.path)
	switch {
	case err == nil && !p.info.Mode().IsRegular():
		return nil, &fault.Input{File: p.path, Cause: "this is a pipe or a device, but a table is read more than once", Remedy: "write it to a file first"}
	case err == nil && hasParquetMagic(p.path):
		err = p.withParquet(func(f *parquetfile.File) error {
			for k, name := range f.Names {
				if !f.Flat(k) {
					p.nested = append(p.nested, name)
				}
			}
			p.names, p.rows = f.Names, f.Rows
			p.metadata, _ = f.Lookup(metadataKey)
			return nil
		})
	case err != nil || isParquetName(p.path):
		return nil, unreadable(p.path)
	default:
		if p.text, err = csvfile.Open(p.path, wanted); err == nil {
			p.names = slices.Clone(p.text.Names)
		}
	}
	for _, pair := range p.pairs {
		p.names = append(p.names, pair.key)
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
	return err == nil && (string(head[:]) == parquetfile.Magic || string(head[:]) == parquetfile.EncryptedMagic && isParquetName(path))
}

func (p *part) withParquet(use func(*parquetfile.File) error) error {
	file, err := os.Open(p.path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // Nothing was written.
	f, err := parquetfile.Open(file, p.info.Size(), p.path)
	if err != nil {
		return err
	}
	return use(f)
}

// scan sets cells to each row in turn, but for the slots to skip, and calls visit with its place.
func (p *part) scan(cells []cell.Cell, skip []int, visit func(at int) error) error {
	own, indices := len(p.names)-len(p.pairs), slices.Clone(p.indices)
	for slot, index := range indices {
		if cells[slot] = (cell.Cell{}); index >= own && p.pairs[index-own].value != "" {
			cells[slot] = cell.Cell{Kind: cell.Text, Text: p.pairs[index-own].value}
		}
		if index >= own || slices.Contains(skip, slot) {
			indices[slot] = absent
		}
	}
	var err error
	if p.text != nil {
		err = p.text.Scan(indices, cells, visit)
	} else {
		err = p.withParquet(func(f *parquetfile.File) error {
			if len(f.Names) != own {
				return errChanged
			}
			return f.Scan(indices, cells, visit)
		})
	}
	if now, gone := os.Stat(p.path); !errors.Is(err, errStop) && (gone != nil || now.Size() != p.info.Size() || !now.ModTime().Equal(p.info.ModTime())) {
		return errChanged
	}
	return err
}
