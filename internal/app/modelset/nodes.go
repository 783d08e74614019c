package modelset

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/scenario"
)

// nodesDespite returns the scenarios of each node, for each stage but the last, before the variables
// that files omit have their bounds. Bounds that a file does not state agree with any.
func (s *Set) nodesDespite(omitted [][]int, telling []int) ([][][]*member, error) {
	stages := len(omitted)
	telling = slices.Clone(telling)
	for _, j := range slices.Concat(omitted...) {
		for _, kind := range []scenario.Kind{scenario.Lower, scenario.Upper} {
			if number, ok := s.numbers[scenario.Place{Kind: kind, Variable: j}]; ok {
				telling[number] = stages - 1
			}
		}
	}
	keys := make(map[*member][]string, len(s.members))
	for _, own := range s.members {
		keys[own] = own.nodeKeys(stages, telling)
	}
	nodes := append(make([][][]*member, 0, stages-1), [][]*member{s.members})
	for stage := 1; stage < stages-1; stage++ {
		variables := slices.Clone(omitted[stage])
		if stage == 1 {
			variables = append(variables, omitted[0]...)
		}
		variables = slices.DeleteFunc(variables, func(j int) bool { return s.HasTree() || !s.stated[j].varies })
		var level [][]*member
		for _, parent := range nodes[stage-1] {
			for _, alike := range groupBy(parent, func(own *member) string { return keys[own][stage] }) {
				parts, err := s.splitByBounds(alike, variables)
				if err != nil {
					return nil, err
				}
				level = append(level, parts...)
			}
		}
		nodes = append(nodes, level)
	}
	return nodes, nil
}

// groupBy keeps the order of the scenarios, and of each group's first.
func groupBy(members []*member, key func(*member) string) (groups [][]*member) {
	at := make(map[string]int)
	for _, own := range members {
		name := key(own)
		k, ok := at[name]
		if !ok {
			k, at[name], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[k] = append(groups[k], own)
	}
	return groups
}

// splitByBounds divides scenarios that agree in all else by the bounds that they state for some variables.
func (s *Set) splitByBounds(members []*member, variables []int) (nodes [][]*member, err error) {
	stated := func(own *member) map[int]span {
		bounds := make(map[int]span)
		for _, j := range variables {
			if !own.lacks(j) {
				bounds[j] = s.boundsIn(own, j)
			}
		}
		return bounds
	}
	// Maps are printed in the order of their keys. Those who state most come first, and found the nodes.
	groups := groupBy(members, func(own *member) string { return fmt.Sprint(stated(own)) })
	slices.SortStableFunc(groups, func(a, b []*member) int { return cmp.Compare(len(stated(b[0])), len(stated(a[0]))) })
	var known []map[int]span
	for _, group := range groups {
		bounds := stated(group[0])
		var fitting []int
		for k := 0; k < len(known) && len(bounds) < len(variables); k++ {
			if agree(bounds, known[k]) {
				fitting = append(fitting, k)
			}
		}
		switch len(fitting) {
		case 0:
			nodes, known = append(nodes, group), append(known, bounds)
		case 1:
			k := fitting[0]
			nodes[k] = append(nodes[k], group...)
			for j, own := range bounds {
				known[k][j] = own
			}
		default:
			a, b := fitting[0], fitting[1]
			j := variables[slices.IndexFunc(variables, func(j int) bool { return group[0].lacks(j) && known[a][j] != known[b][j] })]
			return nil, &fault.Input{
				File: group[0].model, Remedy: "give its bounds as a constraint in every model, so that it is written",
				Cause: fmt.Sprintf("it lacks %s, whose bounds alone would tell if it shares a node with %s or with %s",
					fault.Quote(s.Model.Variables[j].Name), filepath.Base(nodes[a][0].model), filepath.Base(nodes[b][0].model)),
			}
		}
	}
	return nodes, nil
}

// agree reports whether two lists give the same bounds to the variables that both have.
func agree(a, b map[int]span) bool {
	for j, bounds := range a {
		if other, ok := b[j]; ok && other != bounds {
			return false
		}
	}
	return true
}
