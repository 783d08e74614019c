package lp

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/model"
)

// within reports whether the current section goes on.
func (p *parser) within() bool {
	s, _ := p.keyword()
	return s == noSection && p.more()
}

func (p *parser) sections() error {
	if !p.more() {
		return p.FaultAt(0, "check that this is the right file", "the file is empty")
	}
	s, n := p.keyword()
	if s != minimize && s != maximize {
		return p.expected("Minimize or Maximize", "check that this is a file in CPLEX LP format")
	}
	if p.begin(s, n); s == maximize {
		p.model.Sense = model.Maximize
	}
	if err := p.objective(); err != nil {
		return err
	}
	for {
		s, n = p.keyword()
		if s == noSection || s == minimize || s == maximize {
			return p.expected("a sign or a section such as Subject To", "join terms with + or -, and state one objective")
		}
		if p.begin(s, n); s == end {
			break
		}
		for p.within() {
			if err := p.statement(s); err != nil {
				return err
			}
		}
	}
	if p.more() {
		return p.Fault("remove it, or rename a variable that is called end", "the text %s follows End", p.rest)
	}
	return nil
}

// begin takes a section's keyword, of that length.
func (p *parser) begin(s section, n int) {
	p.section, p.header, p.headerIndented, p.listed = s, p.rest[:n], p.indented(), false
	p.constrained = p.constrained || s == constraints
	p.advance(n)
	// Gurobi says here how eagerly lazy rows are to be added.
	if strings.HasPrefix(strings.ToLower(p.header), "lazy") && slices.Contains([]string{"-1", "0", "1", "2", "3"}, p.rest) {
		p.advance(len(p.rest))
	}
}

func (p *parser) statement(s section) error {
	switch s {
	case constraints:
		return p.row()
	case bounds:
		return p.bound()
	case integers, binaries:
		if err := p.checkListed(); err != nil {
			return err
		}
		p.listed, p.listIndented = true, p.indented()
		j, ok := p.name()
		if !ok {
			return p.expected("a variable", "list names only")
		}
		if p.model.Variables[j].Integer = true; s == binaries {
			p.binaries[j] = true
		}
		return nil
	}
	// Writers leave such sections empty, so only content is refused.
	return p.refuse(unsupported[s])
}

func (p *parser) refuse(feature string) error {
	return p.Fault("state the model with linear rows and one linear or convex quadratic objective", feature+" are not supported")
}
