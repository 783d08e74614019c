package csvfile

import (
	"strings"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/textfile"
)

// splitter cuts lines into fields. Unlike encoding/csv it allows blanks around
// a quoted field and quotes inside a bare one, yet refuses a quote left open.
type splitter struct {
	delimiter byte
	// blanks are those that may pad a field.
	blanks string
	fields []string
}

func newSplitter(delimiter byte) *splitter {
	return &splitter{delimiter: delimiter, blanks: strings.ReplaceAll(" \t", string(delimiter), "")}
}

// split sets the fields to those of a line. If a quoted field goes on past its
// end, more is asked for the next line. It reports false for a broken quote.
func (s *splitter) split(line string, more func() (string, bool)) bool {
	s.fields = s.fields[:0]
	for {
		end := strings.IndexByte(line, s.delimiter)
		if end < 0 {
			end = len(line)
		}
		field := strings.TrimSpace(line[:end])
		// Spreadsheets get ="007" to keep the zeros.
		if strings.HasPrefix(field, `"`) || strings.HasPrefix(field, `="`) {
			var ok bool
			field, line, ok = unquote(line[strings.IndexByte(line, '"')+1:], more)
			line, end = strings.TrimLeft(line, s.blanks), 0
			if !ok || line != "" && line[0] != s.delimiter {
				return false
			}
			field = strings.TrimSpace(field)
		}
		s.fields = append(s.fields, field)
		if end == len(line) {
			return true
		}
		line = line[end+1:]
	}
}

// unquote reads up to the closing quote.
func unquote(line string, more func() (string, bool)) (field, rest string, ok bool) {
	var text strings.Builder
	for text.Len() <= limits.LineBytes {
		before, after, closed := strings.Cut(line, `"`)
		if closed && text.Len() == 0 && !strings.HasPrefix(after, `"`) {
			return before, after, true
		}
		text.WriteString(before)
		switch {
		case !closed:
			text.WriteByte('\n')
			if line, ok = more(); !ok {
				return "", "", false
			}
		case strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			line = after[1:]
		default:
			return text.String(), after, true
		}
	}
	return "", "", false
}

func following(lines *textfile.Lines) func() (string, bool) {
	return func() (string, bool) {
		ok := lines.Next()
		return lines.Text, ok
	}
}

// filled returns the fields up to the last that is not empty.
func filled(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}
