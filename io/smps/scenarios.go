package smps

import (
	"math"
	"strings"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/scenario"
)

// root is the parent of the scenarios that branch from the core.
const root = -1

// listed holds the content of SCENARIOS sections.
type listed struct {
	scenarioNames card.Names
	scenarios     []path
}

// path is a scenario. It shares its parent's nodes before the stage branch,
// and from there on its parent's values wherever it states none.
type path struct {
	parent, branch, line int
	probability          float64
	changes              []statement
}

// statement is a change with the line that makes it.
type statement struct {
	scenario.Change
	line int
}

func (p *stochParser) scenarioLine(fields []string) error {
	if p.code(fields) == "SC" {
		return p.openScenario(fields[1:])
	}
	if len(p.scenarios) == 0 {
		return p.malformed("a line SC before a scenario's values")
	}
	e, err := p.wholeLine(fields)
	if err == nil {
		err = p.combine(&e)
	}
	if err != nil {
		return err
	}
	s := &p.scenarios[len(p.scenarios)-1]
	for _, given := range e.all() {
		s.changes = append(s.changes, statement{scenario.Change{Place: p.index(given.place), Value: given.value}, p.Number})
	}
	return nil
}

// openScenario reads a name, a parent, a probability and a period. Some files
// add a field, which means nothing.
func (p *stochParser) openScenario(fields []string) (err error) {
	twoStages := len(p.time.periods.List) == 2
	if len(fields) > 5 || len(fields) < 4 && (len(fields) < 3 || !twoStages) {
		return p.malformed("SC, a name, the parent's name, a probability and a period")
	}
	s := path{parent: root, branch: 1, line: p.Number}
	if p.scenarioNames.Has(fields[0]) {
		return p.Fault("rename one of them", "two scenarios are named %s", fields[0])
	}
	if parent := fields[1]; p.scenarioNames.Has(parent) || !strings.EqualFold(strings.Trim(parent, `'"`), "ROOT") {
		if s.parent, err = p.Lookup(&p.scenarioNames, "earlier scenario", parent); err != nil {
			return err
		}
	}
	if s.probability, err = p.probability(fields[2]); err != nil {
		return err
	}
	if len(fields) == 3 {
		p.inferred = true
	} else if s.branch, err = p.period(fields[3]); err != nil {
		return err
	}
	if err := limits.CheckScenarios(p.Name, float64(len(p.scenarios)+1)); err != nil {
		return err
	}
	p.scenarioNames.Add(fields[0])
	p.scenarios = append(p.scenarios, s)
	return nil
}

// scenariosComplete reports whether the scenarios show, without ENDATA, that
// none is missing and that the last is whole: the probabilities leave no room
// for another, and no scenario that branches with the last lists more values.
func (p *stochParser) scenariosComplete() bool {
	if p.section != "SCENARIOS" || len(p.scenarios) < 2 {
		return false
	}
	last := p.scenarios[len(p.scenarios)-1]
	sum, least, longest := last.probability, last.probability, -1
	for _, s := range p.scenarios[:len(p.scenarios)-1] {
		sum, least = sum+s.probability, min(least, s.probability)
		if max(s.branch, 1) == max(last.branch, 1) {
			longest = max(longest, len(s.changes))
		}
	}
	return math.Abs(sum-1) < min(least/2, noise) && longest >= 0 && len(last.changes) >= longest
}
