package lp

import (
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

type section int

const (
	noSection section = iota
	minimize
	maximize
	constraints
	bounds
	integers
	binaries
	end
	semiContinuous
	orderedSets
	generalConstraints
	piecewiseCosts
	userCuts
	scenarios
)

var keywords = map[string]section{
	"minimize": minimize, "minimise": minimize, "minimum": minimize, "min": minimize,
	"maximize": maximize, "maximise": maximize, "maximum": maximize, "max": maximize,
	"subject to": constraints, "such that": constraints, "st": constraints, "s.t.": constraints, "st.": constraints,
	"lazy constraints": constraints, "bounds": bounds, "bound": bounds,
	"generals": integers, "general": integers, "gen": integers, "integers": integers, "integer": integers,
	"binaries": binaries, "binary": binaries, "bin": binaries, "end": end,
	"semi-continuous": semiContinuous, "semicontinuous": semiContinuous, "semi continuous": semiContinuous,
	"semi-integer": semiContinuous, "semi-integers": semiContinuous, "semiinteger": semiContinuous, "semi integer": semiContinuous,
	"semis": semiContinuous, "semi": semiContinuous, "sos": orderedSets,
	"general constraints": generalConstraints, "general constraint": generalConstraints, "gencons": generalConstraints,
	"pwlobj": piecewiseCosts, "pwl": piecewiseCosts, "user cuts": userCuts, "scenario": scenarios,
}

// foreignKeywords begin sections in other dialects, and are good names in this one.
var foreignKeywords = []string{"free", "int", "ints", "bins", "gens", "sec", "sin", "sos1", "sos2", "s.c.", "s.i.", "p.i."}

var unsupported = map[section]string{
	semiContinuous:     "semi-continuous variables",
	orderedSets:        "special ordered sets (SOS)",
	generalConstraints: "general constraints",
	piecewiseCosts:     "piecewise linear functions",
	userCuts:           "user cuts",
	scenarios:          "scenarios in the model file",
}

// reading is what a word that is spelt like a keyword turns out to be.
type reading int

const (
	asKeyword reading = iota
	asName
	inDoubt
)

// keyword returns the section that begins at the cursor, and its keyword's
// length. Keywords start a line, where a row or variable may bear one's name.
func (p *parser) keyword() (section, int) {
	if !p.more() || !p.fresh || !unicode.IsLetter(rune(p.rest[0])) {
		return noSection, 0
	}
	first, rest := cutWord(p.rest)
	const longest = len("semi-continuous")
	if len(first) > longest {
		return noSection, 0
	}
	lower := strings.ToLower(first)
	if second, after := cutWord(rest); len(second) <= longest {
		if s := keywords[lower+" "+strings.ToLower(strings.TrimSuffix(second, ":"))]; s != noSection {
			return s, len(p.rest) - len(after)
		}
	}
	if s := keywords[lower]; s != noSection && p.read(s, first, rest) == asKeyword {
		return s, len(first)
	}
	return noSection, 0
}

// read judges a word that starts a line and may begin the section s. rest follows it on the line.
func (p *parser) read(s section, word, rest string) reading {
	known := p.variables.Has(word)
	due := p.section == noSection || s == constraints && !p.constrained
	switch {
	case rest != "" && strings.ContainsAny(rest[:1], ":<>=^*"), strings.EqualFold(rest, "free"):
		return asName
	case known && (p.indented() || rest != ""), p.termDue && s != end && !due:
		return asName
	case due:
		return asKeyword
	case rest != "" && strings.ContainsAny(rest[:1], "+-") && s != bounds:
		return asName
	case p.section == integers || p.section == binaries:
		return p.readInList(s, word, known)
	case p.section <= maximize && len(p.model.Variables) == 0 && isShort(word) && s != end && p.indented() && !p.headerIndented:
		return asName
	}
	return asKeyword
}

// readInList judges a word among bare names, where only the writer's habits tell a keyword.
func (p *parser) readInList(s section, word string, known bool) reading {
	capital := func(text string) bool { return unicode.IsUpper(rune(text[0])) }
	switch {
	case !known && s != end && isShort(word) && p.indented() && !p.headerIndented:
		return inDoubt
	case !known, p.listed && p.listIndented:
		return asKeyword
	case s <= maximize, capital(word) != capital(p.header), s != end && isShort(word) && !isShort(p.header):
		return asName
	case s == end:
		return asKeyword // If it is not, the text after it is refused.
	}
	return inDoubt
}

// isShort tells an abbreviated keyword, such as gen, from a full one.
func isShort(word string) bool { return len(word) <= len("semi") }

// checkListed refuses a name in a list of variables that may be a section's keyword.
// The names after it would get the wrong type.
func (p *parser) checkListed() error {
	if !p.fresh {
		return nil
	}
	word, rest := cutWord(p.rest)
	lower := strings.ToLower(word)
	if s := keywords[lower]; s != noSection && p.read(s, word, rest) == inDoubt {
		return p.Fault("rename the variable, or start keywords at the margin and indent the names", "%s may be a variable or begin a section", word)
	}
	if rest == "" && !p.variables.Has(word) && (slices.Contains(foreignKeywords, lower) || nearKeyword(lower)) && p.indented() == p.headerIndented {
		return p.Fault("write Bounds, Generals or Binaries, or drop a variable that has no term", "%s is neither a variable of the model nor a section that is supported", word)
	}
	return nil
}

// nearKeyword reports whether a word is a slip away from a long keyword.
func nearKeyword(word string) bool {
	const slips = 2
	if len(word) < len("bounds") || len(word) > len("semi-continuous")+slips || strings.ContainsAny(word, "0123456789_([") {
		return false
	}
	for keyword := range keywords {
		if len(keyword) >= len("bounds") && levenshtein.ComputeDistance(word, keyword) <= slips {
			return true
		}
	}
	return false
}

func cutWord(text string) (word, rest string) {
	if k := strings.IndexFunc(text, unicode.IsSpace); k >= 0 {
		return text[:k], strings.TrimLeftFunc(text[k:], unicode.IsSpace)
	}
	return text, ""
}
