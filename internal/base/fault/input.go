// Package fault describes bad input: a failure that the user can mend.
package fault

import (
	"strconv"
	"strings"
)

// Input is a fault in what the user supplied. An error in which [errors.As]
// finds a *Input means exit code 2. Every field but Cause may be empty.
type Input struct {
	File string
	// Line counts from 1.
	Line int
	// Place is what Line cannot say: a table's row, a config key, a section.
	Place  string
	Cause  string
	Remedy string
}

// Error returns "file:line: place: cause; remedy", without the empty parts.
func (e *Input) Error() string {
	var parts []string
	switch {
	case e.File != "" && e.Line > 0:
		parts = append(parts, e.File+":"+strconv.Itoa(e.Line))
	case e.File != "":
		parts = append(parts, e.File)
	case e.Line > 0:
		parts = append(parts, "line "+strconv.Itoa(e.Line))
	}
	if e.Place != "" {
		parts = append(parts, e.Place)
	}
	text := strings.Join(append(parts, e.Cause), ": ")
	if e.Remedy != "" {
		text += "; " + e.Remedy
	}
	return text
}

// Quote quotes text from a user's file for a message: control characters are
// escaped, and a long text is cut short.
func Quote(text string) string {
	const longest = 120
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return strconv.Quote(text)
}
