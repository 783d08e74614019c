package card

import (
	"slices"
	"strings"
)

// grid holds the columns of the fixed layout's six fields, from 0, with
// exclusive ends. A number may spill into the gap that follows it.
var grid = [...]struct {
	start, end int
	name       bool
}{{1, 3, false}, {4, 12, true}, {14, 22, true}, {24, 38, false}, {39, 47, true}, {49, 71, false}}

// sequenceColumn is where the serial numbers of punched cards begin.
const sequenceColumn = 72

// Interpret hands the line's fields to accept, which must change nothing when
// it fails. The fields are the line's words or, if accept refuses those, its
// non-empty fixed columns, in which a name may hold blanks. Once a name with
// blanks has been accepted, the columns are tried first.
func (s *Scanner) Interpret(accept func(fields []string) error) error {
	if s.preferFixed {
		if fields, _ := s.columns(); fields != nil {
			err := accept(fields)
			if err != nil && !slices.Equal(fields, s.Fields) && accept(s.Fields) == nil {
				return nil
			}
			return err
		}
	}
	err := accept(s.Fields)
	if err == nil {
		return nil
	}
	fields, blanks := s.columns()
	if fields == nil || slices.Equal(fields, s.Fields) || accept(fields) != nil {
		return err
	}
	s.preferFixed = blanks
	return nil
}

// columns returns nil if the line does not keep to the fixed layout.
func (s *Scanner) columns() (fields []string, blanks bool) {
	const widest = 400
	if len(s.Text) > widest || strings.ContainsRune(s.Text, '\t') {
		return nil, false
	}
	line := []rune(s.Text[min(s.margin, s.indent):])
	cut := func(start, end int) string {
		return strings.TrimSpace(string(line[min(start, len(line)):min(end, len(line))]))
	}
	end := 0
	for _, field := range grid {
		text := cut(field.start, field.end)
		spaced := strings.ContainsRune(text, ' ')
		if cut(end, field.start) != "" || spaced && !field.name {
			return nil, false
		}
		if text != "" {
			fields = append(fields, text)
		}
		end, blanks = field.end, blanks || spaced
	}
	const cardWidth = 80
	if cut(end, sequenceColumn) != "" || cut(cardWidth, len(line)) != "" {
		return nil, false
	}
	return fields, blanks
}

// NameIsBlank reports whether the line leaves the fixed layout's first name empty.
func (s *Scanner) NameIsBlank() bool {
	return s.indent-s.margin >= grid[1].end && !strings.ContainsRune(s.Text[:s.indent], '\t')
}
