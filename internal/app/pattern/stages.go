package pattern

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/model"
)

const (
	placeholder = "{stage}"
	unassigned  = -1
)

// Stages returns each variable's stage, from 0: the first list with a pattern
// that matches it. A fixed variable that matches none is in the first stage.
// An empty list is a stage without variables. A pattern that matches nothing is
// a fault, for a misspelt one would move decisions to a later stage in silence.
func Stages(m *model.Model, lists [][]string) ([]int, error) {
	if err := limits.CheckDepth("", len(lists)); err != nil {
		return nil, err
	}
	index := variableIndex(m)
	stages := slices.Repeat([]int{unassigned}, len(m.Variables))
	for stage, list := range lists {
		taken := 0
		for _, pattern := range list {
			matches, err := index.find(pattern)
			if err != nil {
				return nil, err
			}
			for _, j := range matches {
				if stages[j] == unassigned {
					stages[j] = stage
					taken++
				}
			}
		}
		if taken == 0 && len(list) > 0 {
			return nil, &fault.Input{
				Cause:  fmt.Sprintf("stage %d gets no variable, because earlier stages take all that it matches", stage+1),
				Remedy: "the first match wins: narrow the earlier patterns",
			}
		}
	}
	return stages, settle(m, stages, `add a pattern for it, or end the last stage's list with "*"`)
}

// StagesByNumber reads each variable's stage label from its name: the whole run
// of digits at {stage} in the first pattern that matches. It returns the stages,
// from 0, and their labels in rising order.
func StagesByNumber(m *model.Model, patterns []string) (stages []int, labels []int64, err error) {
	numbers := slices.Repeat([]int64{unassigned}, len(m.Variables))
	index := variableIndex(m)
	for _, pattern := range patterns {
		if err := assignNumbers(index, pattern, numbers); err != nil {
			return nil, nil, err
		}
	}
	labels = slices.Compact(slices.Sorted(slices.Values(numbers)))
	labels = slices.Clone(slices.DeleteFunc(labels, func(n int64) bool { return n == unassigned }))
	if len(labels) == 0 {
		return nil, nil, &fault.Input{Cause: "no variable gets a stage", Remedy: `give a pattern such as "*_{stage}"`}
	}
	stages = make([]int, len(numbers))
	for j, number := range numbers {
		if stages[j], _ = slices.BinarySearch(labels, number); number == unassigned {
			stages[j] = unassigned
		}
	}
	if err := settle(m, stages, "add a pattern that matches it or, if its name has no stage number, use the key `stages` instead"); err != nil {
		return nil, nil, err
	}
	return stages, labels, limits.CheckDepth("", len(labels))
}

// assignNumbers fills in the numbers that one pattern finds and that are still unassigned.
func assignNumbers(x index, pattern string, numbers []int64) *fault.Input {
	before, after, ok := strings.Cut(pattern, placeholder)
	if !ok || strings.Contains(after, placeholder) {
		return &fault.Input{
			Cause:  "the pattern " + fault.Quote(pattern) + " must hold {stage} exactly once",
			Remedy: "put {stage} where the names have the stage's number",
		}
	}
	fits := func(name string) bool { return len(digitRuns(before, after, name)) > 0 }
	k := slices.IndexFunc(x.spellings, func(s spelling) bool { return slices.ContainsFunc(s.names, fits) })
	if k < 0 {
		return x.unmatched(pattern)
	}
	for j, name := range x.spellings[k].names {
		runs := digitRuns(before, after, name)
		if len(runs) == 0 || numbers[j] != unassigned {
			continue
		}
		for _, run := range runs {
			number, err := strconv.ParseInt(run, 10, 64)
			if err != nil || numbers[j] != unassigned && numbers[j] != number {
				return &fault.Input{
					Cause: fmt.Sprintf("the pattern %s finds no single stage label in variable %s, but %s",
						fault.Quote(pattern), fault.Quote(x.names[j]), fault.Quote(strings.Join(runs, ", "))),
					Remedy: "spell out more of the text around {stage}",
				}
			}
			numbers[j] = number
		}
	}
	return nil
}

// digitRuns returns the whole runs of digits in name between texts that match before and after.
func digitRuns(before, after, name string) (runs []string) {
	for start := 0; start < len(name); start++ {
		end := start
		for end < len(name) && name[end]-'0' <= 9 {
			end++
		}
		if end > start && Match(after, name[end:]) && Match(before, name[:start]) {
			runs = append(runs, name[start:end])
		}
		start = end
	}
	return runs
}

func variableIndex(m *model.Model) index {
	names := make([]string, len(m.Variables))
	for j, v := range m.Variables {
		names[j] = v.Name
	}
	return newIndex("variable", names)
}

// settle puts the fixed variables that have no stage into the first, and refuses any others.
func settle(m *model.Model, stages []int, remedy string) error {
	var left []string
	for j, v := range m.Variables {
		if stages[j] == unassigned {
			if stages[j] = 0; v.Lower != v.Upper {
				left = append(left, v.Name)
			}
		}
	}
	if len(left) == 0 {
		return nil
	}
	cause := "variable " + fault.Quote(left[0]) + " is in no stage"
	if len(left) > 1 {
		cause += fmt.Sprintf(", nor are %d more", len(left)-1)
	}
	return &fault.Input{Cause: cause, Remedy: remedy}
}
