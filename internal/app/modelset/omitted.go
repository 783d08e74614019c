package modelset

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/scenario"
)

// span is a variable's bounds.
type span struct{ lower, upper float64 }

// lacks reports whether a scenario's file leaves out a variable.
func (own *member) lacks(j int) bool {
	_, found := slices.BinarySearch(own.omitted, int32(j))
	return found || j >= own.met
}

// omittedAnywhere returns the variables that some file lacks, in their order.
func (s *Set) omittedAnywhere() (variables []int) {
	lacked := make([]bool, len(s.stated))
	for _, own := range s.members {
		for _, j := range own.omitted {
			lacked[j] = true
		}
	}
	for j := range lacked {
		if lacked[j] || j >= s.original {
			variables = append(variables, j)
		}
	}
	return variables
}

// boundsIn returns the bounds of a variable in a file that has it.
func (s *Set) boundsIn(own *member, j int) span {
	value := func(kind scenario.Kind) float64 {
		place := scenario.Place{Kind: kind, Variable: j}
		if number, ok := s.numbers[place]; ok {
			if k, found := slices.BinarySearch(own.places, number); found {
				return own.values[k]
			}
		}
		return place.Value(s.Model)
	}
	return span{value(scenario.Lower), value(scenario.Upper)}
}

// completion gives bounds to the variables that files leave out. Their terms are zero already.
type completion struct {
	*Set
	// given has the bounds chosen so far, as changes of each scenario.
	given map[*member][]change
	// shared and idle are the assumptions to warn of, made for a variable that other scenarios use at the same node, and for one that none does.
	shared, idle assumptions
}

// assumptions is the variables for which something was assumed, and the first case.
type assumptions struct {
	variables map[int]bool
	own       *member
	variable  int
	bounds    span
}

func (a *assumptions) note(own *member, j int, bounds span) {
	if a.variables == nil {
		*a = assumptions{make(map[int]bool), own, j, bounds}
	}
	a.variables[j] = true
}

// complete gives each scenario bounds for the variables that its file lacks. telling has the
// stage from which each place tells nodes apart.
func (s *Set) complete(p *scenario.Problem, telling []int) error {
	omitted, last := s.omittedAnywhere(), len(p.StageLabels)-1
	if len(omitted) == 0 {
		return nil
	}
	byStage := make([][]int, last+1)
	for _, j := range omitted {
		byStage[p.Stages[j]] = append(byStage[p.Stages[j]], j)
	}
	nodes, err := s.nodesDespite(byStage, telling)
	if err != nil {
		return err
	}
	c := &completion{Set: s, given: make(map[*member][]change)}
	for stage, variables := range byStage[:last] {
		for _, j := range variables {
			if err := c.share(j, nodes[stage], nodes[min(stage+1, last-1)]); err != nil {
				return err
			}
		}
	}
	for _, own := range s.members {
		for _, j := range byStage[last] {
			if own.lacks(j) {
				c.rest(own, j)
			}
		}
		changes := c.given[own]
		for k, place := range own.places {
			changes = append(changes, change{place, own.values[k]})
		}
		own.differences = pack(changes)
		delete(c.given, own)
	}
	c.report()
	return nil
}

// share completes a variable at the nodes of its stage. Where files differ on its bounds, all
// of them must hold. A scenario then takes those of its own child node, so that it stays in that node.
func (c *completion) share(j int, nodes, children [][]*member) error {
	has := func(own *member) bool { return !own.lacks(j) }
	nearest := make(map[*member]*member)
	for _, level := range [][][]*member{nodes, children} {
		for _, node := range level {
			if k := slices.IndexFunc(node, has); k >= 0 {
				for _, own := range node {
					nearest[own] = node[k]
				}
			}
		}
	}
	for _, own := range c.members {
		switch other := nearest[own]; {
		case has(own):
		case other == nil:
			c.rest(own, j)
		case c.squared(j):
			return &fault.Input{
				File: own.model, Remedy: sameSquares,
				Cause: fmt.Sprintf("it lacks %s, which has a quadratic cost in %s, and quadratic costs cannot depend on the scenario", fault.Quote(c.Model.Variables[j].Name), filepath.Base(other.model)),
			}
		default:
			bounds := c.boundsIn(other, j)
			c.give(own, j, bounds)
			// A file with a variable of its own in place of this one may have misspelt it.
			if certain := own.writer == pulp && !c.stated[j].varies && !c.addsTo(own, other); !certain {
				c.doubt(&c.shared, own, j, bounds)
			}
		}
	}
	return nil
}

// addsTo reports whether a scenario has a variable that another lacks.
func (c *completion) addsTo(own, other *member) bool {
	extra := func(j int) bool { return !own.lacks(j) && !isDevice(c.Model.Variables[j].Name) }
	for j := other.met; j < own.met; j++ {
		if extra(j) {
			return true
		}
	}
	return slices.ContainsFunc(other.omitted, func(j int32) bool { return extra(int(j)) })
}

// rest completes a variable that no scenario of its node uses. Its value changes nothing,
// so it is the one nearest to zero.
func (c *completion) rest(own *member, j int) {
	v, widest := c.Model.Variables[j], c.stated[j].widest
	if v.Integer {
		widest = span{math.Ceil(widest.lower), math.Floor(widest.upper)}
	}
	var bounds span
	switch value := max(widest.lower, min(0, widest.upper)); {
	case own.lists(v.Name):
		bounds = c.stated[j].first
	case own.writer == linopy, isDevice(v.Name), c.squared(j):
		// The variable does not exist here, or it would cost something at any other value.
	default:
		bounds = span{value, value}
	}
	c.give(own, j, bounds)
	if own.writer == anyWriter {
		c.doubt(&c.idle, own, j, bounds)
	}
}

// lists reports whether a scenario's tree file has a variable that its model lacks.
func (own *member) lists(name string) bool {
	_, found := slices.BinarySearch(own.unwritten, name)
	return found
}

func (c *completion) squared(j int) bool {
	_, values := c.Model.Quadratic.Column(j)
	return len(values) > 0
}

func (c *completion) give(own *member, j int, bounds span) {
	c.given[own] = c.boundsOf(c.given[own], j, bounds)
	var released span
	if own.lists(c.Model.Variables[j].Name) {
		released = c.stated[j].first
	}
	c.Reread = c.Reread || bounds != released
}

func (c *completion) doubt(a *assumptions, own *member, j int, bounds span) {
	if !isDevice(c.Model.Variables[j].Name) {
		a.note(own, j, bounds)
	}
}

// report gives one warning, whose example is of the kind that can change the objective, if there is one.
func (c *completion) report() {
	example := c.shared
	if example.own == nil {
		example = c.idle
	}
	if example.own == nil {
		return
	}
	for j := range c.idle.variables {
		example.variables[j] = true
	}
	name, bounds := c.Model.Variables[example.variable].Name, example.bounds
	assumed := fmt.Sprintf("keeps the bounds %g and %g of the other files", bounds.lower, bounds.upper)
	if c.shared.own == nil && bounds.lower == bounds.upper {
		assumed = fmt.Sprintf("the results show it as %g", bounds.lower)
	}
	remedy := "If it was fixed there, or this is wrong, give its bounds as a constraint in every model, so that it is written."
	if serialVariable.MatchString(name) {
		remedy = "Names that a writer counts up shift when one is left out.\n" + warning.Sentence(writeNames)
	}
	c.warn(warning.OmittedVariables, fmt.Sprintf("%s: some files lack variables that others have (%d in all).\nFor example, %s is not in scenario %s: it has no terms there, and %s.\n%s",
		c.path, len(example.variables), fault.Quote(name), fault.Quote(example.own.name), assumed, remedy))
}
