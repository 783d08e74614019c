package csvfile

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/textfile"
)

// Scan reads the rows in turn. For each it sets cells[k] to the value in column
// columns[k], unless that is negative, and calls visit with the row's line.
// Empty rows, comments and repetitions of the header are not rows.
func (f *File) Scan(columns []int, cells []cell.Cell, visit func(line int) error) error {
	_, err := textfile.Parse(f.path, func(r io.Reader, _ string) (struct{}, error) {
		return struct{}{}, f.scan(textfile.NewLines(r, f.path), columns, cells, visit)
	})
	return err
}

func (f *File) scan(lines *textfile.Lines, columns []int, cells []cell.Cell, visit func(line int) error) error {
	s, more, names := newSplitter(f.Delimiter), following(lines), filled(f.Names)
	for lines.Next() {
		line := lines.Number
		if line <= f.line || f.isComment(lines.Text, len(names)) {
			continue
		}
		if strings.Count(lines.Text, string(f.Delimiter)) > mostColumns {
			return lines.Fault("check that this is the right file", "the row has more than the limit of %d fields", mostColumns)
		}
		if !s.split(lines.Text, more) {
			return cmp.Or(lines.Err(), lines.FaultAt(line, `close the quote, and write a quote within a field as ""`,
				"a quoted field is not closed, or text follows its closing quote"))
		}
		fields := filled(s.fields)
		// With one column, "" is the only way to write a null.
		if len(fields) == 0 && (f.Delimiter != NoDelimiter || !strings.Contains(lines.Text, `"`)) || slices.Equal(fields, names) {
			continue
		}
		switch {
		case len(s.fields) < len(names):
			return lines.FaultAt(line, "give every column a field, even an empty one, and remove any notes below the table",
				"the row has %d fields, but the header on line %d has %d", len(s.fields), f.line, len(names))
		case len(fields) > len(names):
			return lines.FaultAt(line, "name every column, and put quotes around fields that hold the delimiter, such as numbers with commas",
				"the row has %d fields, but the header on line %d has %d", len(fields), f.line, len(names))
		}
		for k, column := range columns {
			if column < 0 {
				continue
			}
			if cells[k] = (cell.Cell{}); column < len(fields) && fields[column] != "" {
				cells[k] = cell.Cell{Kind: cell.Text, Text: fields[column]}
			}
		}
		if err := visit(line); err != nil {
			return err
		}
	}
	return lines.Err()
}

// isComment tells a remark from a row whose first field is like #1.
func (f *File) isComment(line string, columns int) bool {
	return strings.HasPrefix(line, "#") && strings.Count(line, string(f.Delimiter)) < columns-1
}
