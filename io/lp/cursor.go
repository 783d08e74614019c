package lp

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
)

// cursor takes tokens from the text. A statement may break between any two.
type cursor struct {
	*textfile.Lines
	// rest is what remains of the current line, without comment or outer blanks.
	rest string
	// fresh reports that nothing has been taken from the line.
	fresh bool
	// remarked is the objective's constant, if a comment states it as GLPK does.
	remarked float64
	// spaced reports that some sign has had a blank after it.
	spaced bool
}

// more moves to the next token, and reports whether there is one.
func (c *cursor) more() bool {
	for c.rest == "" {
		if !c.Next() {
			return false
		}
		text, comment, _ := strings.Cut(c.Text, `\`)
		if stated, ok := strings.CutPrefix(comment, "* constant term ="); ok {
			if value, ok := card.ParseNumber(strings.Trim(stated, " \t*\\")); ok && !math.IsInf(value, 0) {
				c.remarked = value
			}
		}
		c.rest, c.fresh = strings.TrimSpace(text), true
	}
	return true
}

// indented reports whether the current line starts with a blank.
func (c *cursor) indented() bool {
	first, _ := utf8.DecodeRuneInString(c.Text)
	return unicode.IsSpace(first)
}

func (c *cursor) advance(n int) {
	c.rest, c.fresh = strings.TrimLeftFunc(c.rest[n:], unicode.IsSpace), false
}

func (c *cursor) at(token string) bool {
	return c.more() && strings.HasPrefix(c.rest, token)
}

func (c *cursor) take(token string) bool {
	if !c.at(token) {
		return false
	}
	c.advance(len(token))
	return true
}

// sign takes any run of signs, and returns their product.
func (c *cursor) sign() (sign float64, found bool) {
	for sign = 1; ; found = true {
		c.spaced = c.spaced || c.at("+ ") || c.at("- ")
		switch {
		case c.take("+"):
		case c.take("-"), c.take("−"):
			sign = -sign
		default:
			return sign, found
		}
	}
}

var relations = []struct {
	token    string
	relation model.Relation
}{
	{"<=", model.AtMost}, {">=", model.AtLeast}, {"=<", model.AtMost}, {"=>", model.AtLeast},
	{"==", model.Equal}, {"<", model.AtMost}, {">", model.AtLeast}, {"=", model.Equal},
}

func (c *cursor) relation() (model.Relation, bool) {
	for _, r := range relations {
		if c.take(r.token) {
			return r.relation, true
		}
	}
	return 0, false
}

// number takes an unsigned number, which a name may follow without a blank.
func (c *cursor) number() (float64, bool) {
	if !c.more() {
		return 0, false
	}
	n := numberLength(c.rest)
	if n == 0 {
		return 0, false
	}
	value, ok := card.ParseNumber(c.rest[:n])
	if ok {
		c.advance(n)
	}
	return value, ok
}

func numberLength(text string) int {
	digits := func(k int) int {
		for k < len(text) && text[k]-'0' <= 9 {
			k++
		}
		return k
	}
	is := func(k int, set string) bool { return k < len(text) && strings.IndexByte(set, text[k]) >= 0 }
	n := digits(0)
	if is(n, ".") && (n > 0 || digits(1) > 1) {
		n = digits(n + 1)
	}
	if n > 0 && is(n, "eE") {
		exponent := n + 1
		if is(exponent, "+-") {
			exponent++
		}
		if end := digits(exponent); end > exponent {
			return end
		}
	}
	if n == 0 {
		if word := text[:nameLength(text)]; strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity") {
			return len(word)
		}
	}
	return n
}

// nameLength measures the name with which text begins. Gurobi's names carry
// subscripts in square brackets, inside which operators are plain characters. So
// are signs and colons within parentheses, as in linopy's p(2030-01-0112:00:00)#7.
func nameLength(text string) int {
	if text == "" || text[0]-'0' <= 9 || text[0] == '[' || text[0] == ',' {
		return 0
	}
	depth, outside, closing := 0, 0, 0
	for k, c := range text {
		switch {
		case c <= ' ' || c >= utf8.RuneSelf && unicode.IsSpace(c):
			return outside
		case c == '[':
			depth++
		case c == ']' && depth > 0:
			depth--
		case c == '(' && k > closing:
			closing = closes(text, k)
		case k < closing && (c == '-' || c == '+' || c == ':'):
		case depth == 0 && isOperator(c):
			return k
		}
		if depth == 0 {
			outside = k + utf8.RuneLen(c)
		}
	}
	return outside
}

// closes returns the place of the parenthesis that closes the one at k within the same word, or 0.
func closes(text string, k int) int {
	if n := strings.IndexAny(text[k+1:], "() \t<>="); n >= 0 && text[k+1+n] == ')' {
		return k + 1 + n
	}
	return 0
}

func isOperator(c rune) bool {
	switch c {
	case '+', '-', '*', '^', '<', '>', '=', ':', ']', '−', '≤', '≥':
		return true
	}
	return false
}

// labelLength measures the label with which text begins, and the colon after
// it. A label may hold characters that a variable's name cannot.
func labelLength(text string) (name, whole int) {
	depth, closing := 0, 0
	for k, c := range text {
		switch {
		case c == '(' && k > closing:
			closing = closes(text, k)
		case k < closing && c == ':':
		case c == '[':
			depth++
		case c == ']':
			depth--
		case c == ':' && depth <= 0:
			return k, k + 1
		case c == '<' || c == '>' || c == '=':
			if depth <= 0 {
				return 0, 0
			}
		case unicode.IsSpace(c):
			if after := strings.TrimLeftFunc(text[k:], unicode.IsSpace); strings.HasPrefix(after, ":") {
				return k, len(text) - len(after) + 1
			}
			return 0, 0
		}
	}
	return 0, 0
}

func (c *cursor) atLabel() bool {
	if !c.more() {
		return false
	}
	_, whole := labelLength(c.rest)
	return whole > 0
}

// label takes a label if there is one.
func (c *cursor) label() string {
	if !c.more() {
		return ""
	}
	n, whole := labelLength(c.rest)
	name := c.rest[:n]
	if whole > 0 {
		c.advance(whole)
	}
	return name
}

// expected returns the fault of finding something other than what belongs here.
func (c *cursor) expected(what, remedy string) error {
	if !c.more() {
		return c.FaultAt(0, "copy it again or, if it is complete, add a last line End",
			"the file ends at line %d without End, so it may be truncated", c.Number)
	}
	return c.Fault(remedy, "expected "+what+", found %s", c.rest)
}
