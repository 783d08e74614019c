package smps

import (
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/io/internal/mpsparse"
	"github.com/phedge/phedge/scenario"
)

// mode tells how a stoch file's value combines with the core's.
type mode int

const (
	replace mode = iota
	add
	multiply
)

var modes = map[string]mode{"REPLACE": replace, "ADD": add, "MULTIPLY": multiply}

func (m mode) apply(core, value float64) float64 {
	switch m {
	case add:
		return core + value
	case multiply:
		return core * value
	}
	return value
}

// unsupported says what each section that a problem cannot hold is for.
var unsupported = map[string]string{
	"CHANCE": "chance constraints", "ICC": "integrated chance constraints",
	"SIMPLE": "simple recourse", "ROBUST": "quadratic penalties", "PLINQUAD": "piecewise linear-quadratic penalties",
	"NODES": "a tree given node by node", "DISTRIB": "named distributions", "CVAR": "risk constraints",
}

type stochParser struct {
	*card.Scanner
	core    *mpsparse.File
	time    *timeline
	options Options

	// data reads a line of the current section, whose header gave the rest.
	data         func(fields []string) error
	section      string
	distribution string
	mode         mode

	places     []scenario.Place
	placeIndex map[scenario.Place]int
	// rhsName is the first name under which the file gave a right-hand side.
	// guessedLine is where, if only a guess made it one.
	rhsName     string
	guessedLine int
	// inferred reports that some period was not named as in the time file.
	inferred bool
	warned   map[string]bool

	independent
	listed
}

func readStoch(r io.Reader, name string, core *mpsparse.File, time *timeline, options Options) (*scenario.Problem, error) {
	p := &stochParser{
		Scanner: card.NewScanner(r, name), core: core, time: time, options: options,
		placeIndex: map[scenario.Place]int{}, warned: map[string]bool{},
		independent: independent{owner: map[int]slot{}, blocks: map[string]*factor{}},
	}
	p.data = p.stray
	for p.Next() {
		var err error
		if keyword, ok := p.header(); ok {
			err = p.begin(keyword)
		} else if p.section != "ENDATA" {
			err = p.Interpret(p.data)
		}
		if err != nil {
			return nil, card.Suggest(err)
		}
	}
	if err := p.checkWhole(); err != nil {
		return nil, err
	}
	return p.problem()
}

func (p *stochParser) header() (keyword string, ok bool) {
	// Data may start at the margin, but always hold a number.
	if p.section != "" && (len(p.Fields) > 3 || slices.ContainsFunc(p.Fields[1:], card.IsNumber)) {
		return "", false
	}
	switch keyword = strings.ToUpper(p.Fields[0]); keyword {
	case "STOCH", "NAME":
		return keyword, p.section == ""
	case "ENDATA", "ENDDATA":
		return "ENDATA", true
	case "INDEP", "BLOCKS", "SCENARIOS":
		return keyword, true
	}
	return keyword, unsupported[keyword] != ""
}

func (p *stochParser) begin(keyword string) error {
	if p.section == "ENDATA" && keyword != "ENDATA" {
		return p.Fault("put ENDATA last", "the section "+keyword+" follows ENDATA")
	}
	if feature := unsupported[keyword]; feature != "" {
		return p.Fault("state the problem with SCENARIOS, INDEP or BLOCKS alone", "the section "+keyword+" ("+feature+") is not supported")
	}
	p.section, p.block = keyword, nil
	if keyword == "STOCH" || keyword == "NAME" || keyword == "ENDATA" {
		return nil
	}
	p.distribution, p.mode = "DISCRETE", replace
	for _, word := range p.Fields[1:] {
		word = strings.ToUpper(word)
		if m, ok := modes[word]; ok {
			p.mode = m
			continue
		}
		_, continuous := families[word]
		if word != "DISCRETE" && (keyword != "INDEP" || !continuous) && (keyword != "BLOCKS" || word != "LINTR") {
			return p.Fault("use DISCRETE; or "+familyNames+" in INDEP; or LINTR in BLOCKS; and then REPLACE, ADD or MULTIPLY",
				"the section "+keyword+" %s is not supported", word)
		}
		p.distribution = word
	}
	p.data = map[string]func([]string) error{"INDEP": p.indepLine, "BLOCKS": p.blockLine, "SCENARIOS": p.scenarioLine}[keyword]
	return nil
}

func (p *stochParser) stray(fields []string) error {
	return p.Fault("a stoch file has the sections SCENARIOS, INDEP or BLOCKS; check that this is one",
		"%s is not a section of a stoch file", fields[0])
}

func (p *stochParser) malformed(expected string) error {
	if len(p.Fields) <= 2 && p.AtMargin() {
		return p.stray(p.Fields)
	}
	return p.Fault("write "+expected, "the line %s does not fit the section "+p.section, strings.TrimSpace(p.Text))
}

// warnOnce warns of a kind of liberty on the first line that takes it.
func (p *stochParser) warnOnce(line int, format string, args ...any) {
	if !p.warned[format] {
		p.warned[format] = true
		p.options.warn(p.Name, line, format, args...)
	}
}

// checkWhole refuses files that may have been cut short. Some published ones
// lack ENDATA, and pass where their content shows that nothing is missing.
func (p *stochParser) checkWhole() error {
	switch {
	case p.Err() != nil:
		return p.Err()
	case p.section != "ENDATA" && (p.Unfinished || !p.scenariosComplete()):
		return p.Truncated()
	case p.time.unended != nil && p.inferred:
		return p.time.unended
	case len(p.scenarios) > 0 && len(p.factors) > 0:
		return p.FaultAt(0, "use SCENARIOS alone, or INDEP and BLOCKS alone", "SCENARIOS together with INDEP or BLOCKS is not supported")
	}
	if p.section != "ENDATA" {
		p.options.warn(p.Name, 0, "ENDATA is missing, but the scenarios appear complete.\nCheck that, and add it.")
	}
	if p.time.unended != nil {
		p.options.warn(p.time.file, 0, "ENDATA is missing, but every period of the stoch file is there.\nCheck that, and add it.")
	}
	return nil
}

func (p *stochParser) problem() (*scenario.Problem, error) {
	problem := &scenario.Problem{Model: p.core.Model, Stages: p.time.variables, RowStages: p.time.rows, Places: p.places}
	stages := p.placeStages()
	if len(p.scenarios) > 0 {
		return p.scenarioTree(problem, stages)
	}
	return p.productTree(problem, stages)
}
