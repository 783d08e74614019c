package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/phedge/phedge/internal/base/fault"
)

// Lines reads text line by line, and knows where it is.
type Lines struct {
	// Name is the file's name in faults.
	Name string
	// Number is that of the current line, from 1.
	Number int
	// Text is the current line without its ending.
	Text string
	// Unfinished reports that the current line has no ending.
	Unfinished bool

	source *bufio.Reader
	err    error
}

// NewLines returns the lines of a stream, decoded as by [NewReader].
func NewLines(r io.Reader, name string) *Lines {
	return &Lines{Name: name, source: bufio.NewReaderSize(NewReader(r, name), chunkBytes)}
}

// Next moves to the next line. At the end, or on an error, it reports false
// and stays on the last one.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	var text string
	text, l.err = l.source.ReadString('\n')
	if text == "" || l.Err() != nil {
		return false
	}
	l.Number++
	l.Text, l.Unfinished = text, l.err != nil
	if !l.Unfinished {
		l.Text = text[:len(text)-1]
	}
	return true
}

// Err returns the error that ended the reading, if it was not the end of the text.
func (l *Lines) Err() error {
	if errors.Is(l.err, io.EOF) {
		return nil
	}
	return l.err
}

// Fault returns a fault on the current line. See [Lines.FaultAt].
func (l *Lines) Fault(remedy, cause string, args ...any) error {
	return l.FaultAt(l.Number, remedy, cause, args...)
}

// FaultAt returns a fault on a line, or in the whole file for line 0. The
// cause is a format for args, of which the strings are taken to come from the
// file, and are quoted.
func (l *Lines) FaultAt(line int, remedy, cause string, args ...any) error {
	quoted := make([]any, len(args))
	for k, arg := range args {
		quoted[k] = arg
		if text, ok := arg.(string); ok {
			quoted[k] = fault.Quote(text)
		}
	}
	cause = fmt.Sprintf(cause, quoted...)
	if l.Unfinished && line == l.Number {
		cause += " (the file ends within this line, so it may be truncated)"
	}
	return &fault.Input{File: l.Name, Line: line, Cause: cause, Remedy: remedy}
}

// Parse opens a file, hands its text and path to parse, and closes it.
func Parse[T any](path string, parse func(r io.Reader, name string) (T, error)) (T, error) {
	text, err := Open(path)
	if err != nil {
		var none T
		return none, err
	}
	defer func() { _ = text.Close() }() // Nothing was written.
	return parse(text, path)
}
