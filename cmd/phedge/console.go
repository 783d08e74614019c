package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/phedge/phedge/internal/parallel/mpi"
)

// console writes messages to standard error, above a status line that a
// terminal shows in place.
type console struct {
	out io.Writer
	// quiet leaves warnings and errors only.
	quiet bool

	mu sync.Mutex
	// shown is the width of the status line on the screen.
	shown int
}

// terminalWidth returns the width of the terminal behind w, or 0 if there is none.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	// mpirun gives a rank a terminal even when its own output goes to a file.
	if !ok || os.Getenv("TERM") == "dumb" || mpi.Launched(os.Getenv).Variable != "" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err == nil && width == 0 {
		return 80
	}
	return max(width, 0)
}

// colour is the number of an ANSI escape.
type colour int

const (
	red colour = 31 + iota
	green
	yellow
)

// paint returns text in colour, if w is a terminal and its user wants that.
func (c colour) paint(w io.Writer, text string) string {
	// The old Windows console shows escapes as they are.
	old := runtime.GOOS == "windows" && os.Getenv("WT_SESSION") == ""
	if os.Getenv("NO_COLOR") != "" || old || terminalWidth(w) == 0 {
		return text
	}
	return fmt.Sprintf("\x1b[1;%dm%s\x1b[0m", c, text)
}

// printable keeps names from the user's files from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return utf8.RuneError
		}
		return r
	}, text)
}

// Note writes a line, unless the user wants quiet.
func (c *console) Note(message string) {
	if !c.quiet {
		c.line("", message)
	}
}

// Warn writes a warning.
func (c *console) Warn(message string) { c.line(yellow.paint(c.out, "warning:")+" ", hanging(message)) }

// hanging indents all lines but the first.
func hanging(text string) string { return strings.ReplaceAll(text, "\n", "\n  ") }

// besideErrors reports whether w is the terminal that shows standard error too.
func besideErrors(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(file.Fd())) || !term.IsTerminal(int(os.Stderr.Fd())) {
		return false
	}
	// Windows has one console for a process, whose handles are not files.
	own, _ := file.Stat()
	other, _ := os.Stderr.Stat()
	return runtime.GOOS == "windows" || os.SameFile(own, other)
}

// Fail writes an error.
func (c *console) Fail(message string) { c.line(red.paint(c.out, "error:")+" ", message) }

func (c *console) line(prefix, message string) {
	c.status("")
	fmt.Fprintln(c.out, prefix+printable(message))
}

// status replaces the status line, or erases it.
func (c *console) status(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if text == "" && c.shown == 0 {
		return
	}
	// A line that wrapped could not be overwritten.
	text = text[:min(len(text), max(terminalWidth(c.out)-1, 0))]
	fmt.Fprintf(c.out, "\r%-*s\r", c.shown, text)
	c.shown = len(text)
}
