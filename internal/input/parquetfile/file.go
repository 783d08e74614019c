// Package parquetfile reads the flat columns of a Parquet file, a page at a
// time.
//
// parquet-go decodes the footer, the page headers and the values. This package
// steps from page to page itself, because the library's page reader allocates
// by counts in the file and takes missing values for zeros. Each piece of
// decoding that is done here has a test in library_test.go, which fails once
// the library can do that job.
package parquetfile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/parquet-go/parquet-go/format"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
)

// Magic begins and ends a Parquet file, and EncryptedMagic an encrypted one.
const (
	Magic          = "PAR1"
	EncryptedMagic = "PARE"
)

// File is an open Parquet file.
type File struct {
	// Names lists the columns. A field of a structure is named structure.field.
	Names []string
	Rows  int64

	source io.ReaderAt
	name   string
	// end is where the pages end and the footer begins.
	end    int64
	footer footer
	leaves []leaf
}

// leaf is a column of the schema.
type leaf struct {
	*format.SchemaElement
	// defined is the definition level of a value that is not null.
	defined  uint64
	repeated bool
}

// Open reads the footer of a file of that size. The name appears in faults.
func Open(source io.ReaderAt, size int64, name string) (*File, error) {
	f := &File{source: source, name: name}
	if err := f.readFooter(size); err != nil {
		return nil, f.fault("", err)
	}
	return f, limits.CheckRows(name, f.Rows)
}

func (f *File) readFooter(size int64) error {
	var tail [8]byte
	if size >= 12 {
		if _, err := f.source.ReadAt(tail[:], size-8); err != nil {
			return err
		}
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch f.end = size - 8 - length; {
	case string(tail[4:]) == EncryptedMagic:
		return errEncrypted
	case string(tail[4:]) != Magic:
		return errors.New("it lacks its footer, so it is truncated or still being written")
	case f.end < 4 || length > limits.PageBytes:
		return errMetadata
	}
	if err := decode(bufio.NewReader(io.NewSectionReader(f.source, f.end, length)), &f.footer); err != nil || len(f.footer.Schema) == 0 {
		return cmp.Or(err, errMetadata)
	}
	rest, ok := f.addLeaves(f.footer.Schema[1:], f.footer.Schema[0].NumChildren.V, "", leaf{}, 0)
	for _, group := range f.footer.RowGroups {
		f.Rows += group.Rows
		ok = ok && len(group.Chunks) == len(f.leaves) && group.Rows >= 0 && f.Rows >= 0
	}
	if !ok || len(rest) > 0 || f.Rows != f.footer.Rows {
		return errMetadata
	}
	return nil
}

// addLeaves takes count fields and their descendants from the schema.
func (f *File) addLeaves(schema []format.SchemaElement, count int32, prefix string, above leaf, depth int) (rest []format.SchemaElement, ok bool) {
	const deepest, longestPath = 100, 1024
	for range count {
		if len(schema) == 0 || depth > deepest || len(prefix) > longestPath {
			return nil, false
		}
		l := leaf{&schema[0], above.defined, above.repeated || schema[0].RepetitionType.V == format.Repeated}
		if schema = schema[1:]; l.RepetitionType.V != format.Required {
			l.defined++
		}
		name := prefix + l.Name
		if above.repeated {
			name = prefix
		}
		switch {
		case l.NumChildren.V == 0:
			f.Names, f.leaves = append(f.Names, name), append(f.leaves, l)
			continue
		case len(schema) > 0 && schema[0].RepetitionType.V == format.Repeated && l.NumChildren.V == 1, l.repeated:
			// A list or map goes by its own name, not those of its inner levels.
			l.repeated = true
		default:
			name += "."
		}
		if schema, ok = f.addLeaves(schema, l.NumChildren.V, name, l, depth+1); !ok {
			return nil, false
		}
	}
	return schema, true
}

// Lookup returns the file's metadata under a key.
func (f *File) Lookup(key string) (string, bool) {
	for _, p := range f.footer.Pairs {
		if p.Key == key {
			return p.Value, true
		}
	}
	return "", false
}

// Flat reports whether a column has one value per row, as Scan needs.
func (f *File) Flat(column int) bool { return !f.leaves[column].repeated }

// Scan reads the rows in turn. For each it sets cells[k] to the value in column
// columns[k], unless that is negative, and calls visit with the row's number, from 1.
func (f *File) Scan(columns []int, cells []cell.Cell, visit func(row int) error) error {
	var readers []*columnReader
	var codecs decompressor
	for k, column := range columns {
		if column < 0 {
			continue
		}
		d, err := newDecoder(f.leaves[column].SchemaElement)
		if !f.Flat(column) {
			err = refusal{"the column holds lists or maps", "give each value a row of its own"}
		}
		if err != nil {
			return f.fault(f.Names[column], err)
		}
		readers = append(readers, &columnReader{decoder: d, file: f, column: column, defined: f.leaves[column].defined, codecs: &codecs, out: &cells[k]})
	}
	row := 0
	for _, group := range f.footer.RowGroups {
		for _, r := range readers {
			if err := r.start(&group); err != nil {
				return f.fault(f.Names[r.column], err)
			}
		}
		for range group.Rows {
			for _, r := range readers {
				if err := r.next(); err != nil {
					return f.fault(f.Names[r.column], err)
				}
			}
			row++
			if err := visit(row); err != nil {
				return err
			}
		}
	}
	return nil
}

// refusal is a sound file's use of something that is not supported.
type refusal struct{ cause, remedy string }

func (r refusal) Error() string { return r.cause }

var (
	errShortPage   = errors.New("a page has fewer values than it says")
	errGarbledPage = errors.New("a page's values are garbled")
	errPageSize    = errors.New("a page's size or count is impossible")
	errEncrypted   = refusal{"the Parquet data are encrypted", "write them without encryption"}
	errLargePage   = refusal{
		fmt.Sprintf("a page is larger than the limit of %d MiB", limits.PageBytes>>20),
		"check that this is the right file, or write it with smaller row groups",
	}
)

func unsupported(what string, value fmt.Stringer) error {
	return refusal{fmt.Sprintf("the %s %v is not supported", what, value), "write the file again with the writer's default settings"}
}

func isSystemError(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}

func (f *File) fault(column string, err error) error {
	if isSystemError(err) {
		return err
	}
	input := &fault.Input{File: f.name, Cause: fmt.Sprintf("the Parquet file is damaged: %v", err), Remedy: "write or copy it again"}
	if r, ok := errors.AsType[refusal](err); ok {
		input.Cause, input.Remedy = r.cause, r.remedy
	}
	if column != "" {
		input.Place = "column " + fault.Quote(column)
	}
	return input
}
