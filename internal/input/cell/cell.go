// Package cell holds one value of a table, and reads numbers and dates as
// people write them.
package cell

import (
	"math"
	"strconv"
	"strings"
)

// Kind tells which field of a [Cell] counts.
type Kind uint8

// The kinds of cell. Dates and times are Text, in ISO 8601.
const (
	Null Kind = iota
	Integer
	Real
	Text
)

// Cell is one value. A Real that rounds a long integer has its digits in Text.
type Cell struct {
	Kind    Kind
	Integer int64
	Real    float64
	Text    string
}

// Append appends the cell as an identifier: text without the blanks around it,
// a whole number without a fraction, and nothing for a null.
func (c *Cell) Append(buf []byte) []byte {
	switch {
	case c.Kind == Integer:
		return strconv.AppendInt(buf, c.Integer, 10)
	case c.Kind == Real && c.Text == "" && c.Real == math.Trunc(c.Real):
		return strconv.AppendFloat(buf, c.Real+0, 'f', 0, 64)
	case c.Kind == Real && c.Text == "":
		return strconv.AppendFloat(buf, c.Real, 'g', -1, 64)
	}
	return append(buf, strings.TrimSpace(c.Text)...)
}

func (c *Cell) String() string { return string(c.Append(nil)) }

// Missing reports whether text is empty, or what R, pandas or a database writes for a null.
func Missing(text string) bool {
	switch text {
	case "", "NA", "<NA>", "NULL", "null", "None", `\N`:
		return true
	}
	return false
}

// Whole drops the ".0" that a whole number gains in a column of floats.
func Whole(text string) string {
	if k := strings.IndexAny(text, ".,"); k > 0 && strings.Trim(text[k+1:], "0") == "" && strings.Trim(text[:k], "-0123456789") == "" {
		return text[:k]
	}
	return text
}

// Fold returns a column's name without what differs between writers of the
// same header: case, and blanks, hyphens or underscores between words.
func Fold(name string) string {
	words := strings.Fields(separators.Replace(name))
	return strings.ToLower(strings.Join(words, " "))
}

var separators = strings.NewReplacer("_", " ", "-", " ", "\u200b", "")
