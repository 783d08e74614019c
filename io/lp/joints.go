package lp

import (
	"strings"
	"unicode"
)

// joints keeps track of signs that have no blank on either side. Gurobi writes
// names such as ship_A-B as they are, and CPLEX reads those as differences.
type joints struct {
	// alone marks the variables that stand anywhere without a joint.
	alone []bool
	// seen has the joints in the order of their first lines, and index finds them by their text.
	seen  []joint
	index map[string]int
	// open is 1 + the position in seen of the joint whose right side is the next name, if any.
	open int
}

// joint is a variable, a sign and a variable or number, written as one word.
type joint struct {
	text        string
	line, count int
	// right is −1 for a number.
	left, right int
	hyphen      bool
}

// noteJoint looks at what follows a variable's name, of length n, at the cursor.
func (p *parser) noteJoint(j, n int) {
	t, after := &p.joints, p.rest[n:]
	joined := t.open > 0
	if joined {
		t.seen[t.open-1].right, t.open = j, 0
	}
	switch {
	case len(after) > 1 && (after[0] == '-' || after[0] == '+') && !unicode.IsSpace(rune(after[1])):
		digits := numberLength(after[1:])
		letters := nameLength(after[1+digits:])
		text := p.rest[:n+1+digits+letters]
		k, ok := t.index[text]
		if !ok {
			text, k = strings.Clone(text), len(t.seen)
			t.index[text], t.seen = k, append(t.seen, joint{text: text, line: p.Number, left: j, right: -1, hyphen: after[0] == '-'})
		}
		if t.seen[k].count++; letters > 0 {
			t.open = k + 1
		}
	case !joined:
		t.alone[j] = true
	}
}

// checkJoints refuses a word that is likelier one name than a sum. Its parts have no
// life of their own, it recurs, and the file puts blanks after its other signs: all three
// signs are needed for a plus. For a hyphen two will do, of which the parts must be one.
func (p *parser) checkJoints() error {
	t := &p.joints
	for _, j := range t.seen {
		left, right, recurs := t.alone[j.left], j.right >= 0 && t.alone[j.right], j.count > 1
		doubtful := !left && !right && recurs && p.spaced
		if j.hyphen {
			doubtful = !left && !right && (recurs || p.spaced) || left != right && recurs && p.spaced
		}
		if doubtful {
			return p.FaultAt(j.line, "if it is a name, write it with _ in place of the sign; if not, put blanks around the sign",
				"%s may be one name, as Gurobi allows, or two terms", j.text)
		}
	}
	return nil
}
