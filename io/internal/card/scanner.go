// Package card splits the lines of MPS and SMPS files into fields, in the free
// layout and the fixed one.
package card

import (
	"io"
	"strings"
	"unicode"

	"github.com/phedge/phedge/internal/input/textfile"
)

// maxFields is more than any line has a use for.
const maxFields = 12

// Scanner reads the lines that are neither blank nor comments.
type Scanner struct {
	*textfile.Lines
	// Fields are the current line's words. There is at least one.
	Fields []string
	// OnComment, if set, sees each comment line.
	OnComment func(text string)

	// margin is the indentation of the first line, which is a header.
	indent, margin int
	started        bool
	preferFixed    bool
}

// NewScanner returns a scanner of the text in r.
func NewScanner(r io.Reader, name string) *Scanner {
	return &Scanner{Lines: textfile.NewLines(r, name)}
}

// Next moves to the next line with content.
func (s *Scanner) Next() bool {
	for s.Lines.Next() {
		s.split()
		if len(s.Fields) == 0 {
			continue
		}
		// Away from the margin, a name may begin with a star.
		if first := s.Fields[0]; first[0] == '*' && (s.AtMargin() || strings.Trim(first, "*") == "") {
			if s.OnComment != nil {
				s.OnComment(s.Text)
			}
			continue
		}
		if !s.started {
			s.started, s.margin = true, s.indent
		}
		return true
	}
	return false
}

func (s *Scanner) split() {
	s.Fields = s.Fields[:0]
	start := -1
	for k, c := range s.Text {
		blank := c <= ' ' || c > unicode.MaxASCII && unicode.IsSpace(c)
		switch {
		case !blank && start < 0:
			start = k
			if len(s.Fields) == 0 {
				s.indent = k
			}
		case blank && start >= 0:
			if s.Fields = append(s.Fields, s.Text[start:k]); len(s.Fields) == maxFields {
				return
			}
			start = -1
		}
	}
	if start >= 0 {
		s.Fields = append(s.Fields, s.Text[start:])
	}
}

// AtMargin reports whether the line starts where headers do. Data may too.
func (s *Scanner) AtMargin() bool {
	return !s.started || s.indent <= s.margin
}

// Rest returns the line after its first word.
func (s *Scanner) Rest() string {
	return strings.TrimSpace(s.Text[s.indent+len(s.Fields[0]):])
}

// Truncated returns the fault of a file that ends before ENDATA.
func (s *Scanner) Truncated() error {
	if !s.started {
		return s.FaultAt(0, "check that this is the right file", "the file is empty")
	}
	return s.FaultAt(0, "copy it again or, if it is complete, add a last line ENDATA",
		"the file ends at line %d without ENDATA, so it may be truncated", s.Number)
}
