package textfile

import (
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

const (
	controlZ      = 0x1a
	byteOrderMark = '\uFEFF'
)

// NewReader returns the text of a stream, as [Open] does for a file. The name
// appears in faults. Text that comes from either is returned as it is.
func NewReader(r io.Reader, name string) io.Reader {
	switch r.(type) {
	case *reader, opened, cleaned:
		return r
	}
	return &reader{raw: r, name: name, line: 1}
}

type reader struct {
	raw, source io.Reader
	name        string
	// in starts with the held bytes of a character that the last chunk cut.
	in   []byte
	held int
	// ready is the part of out that has not been handed on.
	out, ready   []byte
	line, length int
	afterReturn  bool
	err          error
}

func (r *reader) Read(p []byte) (int, error) {
	for len(r.ready) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.err = r.fill()
	}
	n := copy(p, r.ready)
	r.ready = r.ready[n:]
	return n, nil
}

func (r *reader) fill() error {
	if r.source == nil {
		content, _, err := decompress(r.raw, r.name, 0)
		if err != nil {
			return err
		}
		if r.source, err = narrow(content, r.name); err != nil {
			return err
		}
		r.in = make([]byte, chunkBytes)
	}
	n, err := r.source.Read(r.in[r.held:])
	rest, refusal := r.clean(r.in[:r.held+n], errors.Is(err, io.EOF))
	if refusal != nil {
		return refusal
	}
	r.held = copy(r.in, rest)
	r.ready = r.out
	return err
}

// clean sets out to the text of a chunk, and returns the bytes at its end that
// may begin a character.
func (r *reader) clean(in []byte, last bool) (rest []byte, err error) {
	out := r.out[:0]
	lineStart := -r.length
	for len(in) > 0 && (last || utf8.FullRune(in)) {
		n := 0
		for n < len(in) && in[n]-' ' < utf8.RuneSelf-' ' {
			n++
		}
		switch c := in[0]; {
		case n > 0:
			out = append(out, in[:n]...)
		case c == '\n' && r.afterReturn, c == controlZ:
		case c == '\n', c == '\r':
			if err := limits.CheckLine(r.name, r.line, len(out)-lineStart); err != nil {
				return nil, err
			}
			out = append(out, '\n')
			lineStart = len(out)
			r.line++
		case c == 0:
			return nil, &fault.Input{
				File: r.name, Line: r.line,
				Cause: "the file holds a zero byte, so it is damaged or is not text", Remedy: "save it again as UTF-8 text",
			}
		default:
			out, n = appendCharacter(out, in)
		}
		r.afterReturn = in[0] == '\r'
		in = in[max(n, 1):]
	}
	r.out, r.length = out, len(out)-lineStart
	return in, limits.CheckLine(r.name, r.line, r.length)
}

// appendCharacter takes one character from in: UTF-8 if it is valid, else one
// byte of Windows-1252.
func appendCharacter(out, in []byte) (extended []byte, used int) {
	character, n := utf8.DecodeRune(in)
	switch {
	case character == byteOrderMark:
		return out, n
	case character == utf8.RuneError && n == 1:
		// The five bytes that the code page leaves out stay distinct, as in Latin-1.
		if character = charmap.Windows1252.DecodeByte(in[0]); character == utf8.RuneError {
			character = rune(in[0])
		}
	}
	return utf8.AppendRune(out, character), n
}
