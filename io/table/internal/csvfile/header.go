// Package csvfile reads a table from delimited text, finding its header and
// its delimiter by the names of the columns that are wanted.
package csvfile

import (
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/table/internal/header"
)

const (
	// NoDelimiter is that of a table of one column. No line holds it.
	NoDelimiter = '\n'
	// mostColumns keeps a runaway line from becoming millions of names.
	mostColumns = 1 << 20
)

// File is a table in a text file. It holds no open file.
type File struct {
	Names     []string
	Delimiter byte

	path string
	// The header ends on this line.
	line int
}

// Open finds the header: the line near the top that has most of the wanted
// names, under the delimiter that gives it the most.
func Open(path string, wanted header.Wanted) (*File, error) {
	return textfile.Parse(path, func(r io.Reader, _ string) (*File, error) {
		lines := textfile.NewLines(r, path)
		f, best := &File{path: path}, -1
		var top []line
		for len(top) <= cell.HeaderWindow && lines.Next() {
			if strings.TrimSpace(lines.Text) == "" {
				continue
			}
			top = append(top, line{lines.Number, lines.Text})
			for _, delimiter := range []byte(",;\t|") {
				names := fieldsOf(lines.Text, delimiter)
				score := cell.Matches(names, wanted.Column)
				if len(names) > 0 && (score > best || score == best && f.outdoneBy(names, score, lines.Number)) {
					f.Names, f.Delimiter, f.line, best = names, delimiter, lines.Number, score
				}
			}
		}
		if err := lines.Err(); err != nil {
			return nil, err
		}
		if best < 0 {
			return nil, &fault.Input{File: path, Cause: "the file holds no table", Remedy: "give a header with the columns' names, and rows below it"}
		}
		f.complete(top, wanted)
		if len(f.Names) == 1 {
			f.Delimiter = NoDelimiter
		}
		return f, nil
	})
}

// line is one of the file that is not blank.
type line struct {
	number int
	text   string
}

// complete takes in the further rows of the header, if the lines beside it are such.
func (f *File) complete(top []line, wanted header.Wanted) {
	var rows []header.Row
	best := 0
	for _, l := range top {
		if l.number == f.line {
			best = len(rows)
		}
		if max(l.number-f.line, f.line-l.number) > 2*header.MostRows {
			continue
		}
		if fields := fieldsOf(l.text, f.Delimiter); fields != nil && (l.number == f.line || !strings.HasPrefix(l.text, "#")) {
			rows = append(rows, header.Row{Number: l.number, Texts: fields})
		}
	}
	names, last := header.Complete(rows, best, wanted)
	f.Names, f.line = names, rows[last].Number
}

// outdoneBy breaks a tie: a title has fewer fields than the header below it.
func (f *File) outdoneBy(names []string, score, line int) bool {
	if score == 0 && line != f.line && len(filled(f.Names)) > 1 {
		return false
	}
	return len(filled(names)) > len(filled(f.Names)) && (score > 0 || !slices.ContainsFunc(names, isNumber))
}

func isNumber(text string) bool {
	_, ok := cell.Number(text, cell.Point)
	return ok
}

func fieldsOf(line string, delimiter byte) []string {
	s := newSplitter(delimiter)
	if strings.Count(line, string(delimiter)) > mostColumns || !s.split(line, func() (string, bool) { return "", false }) || len(filled(s.fields)) == 0 {
		return nil
	}
	return s.fields
}
