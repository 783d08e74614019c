package modelset

import (
	"fmt"
	"regexp"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/model"
)

const writeNames = "write the model's own names: symbolic_solver_labels in Pyomo, explicit_coordinate_names in linopy"

// serialVariable matches the names that writers make up, by counting.
var serialVariable = regexp.MustCompile(`^_?[xXcCvV]_?\d+$`)

// tally counts the terms of a model and of the core, and those that only one of the two has.
type tally struct{ terms, unmatched int }

// Scenarios differ in their numbers, and seldom much in which terms there are.
const (
	// telling is the count of differences from which their share says anything, and
	// a third of it is enough among serial names.
	telling = 18
	// The shares of unmatched terms that are suspect with any names, and with serial ones.
	mostTerms, someTerms = 0.5, 0.1
	// mostNumbers is the share of changed numbers that is suspect with serial names.
	mostNumbers = 0.7
)

// judge looks for the signs that a name means one thing in a model and another in the core.
func (u *union) judge(count tally, m *model.Model, file string) error {
	share, numbers := float64(count.unmatched)/float64(max(1, count.terms)), count.terms/2+len(m.Variables)+len(m.Rows)
	reshaped := count.unmatched >= telling && share > mostTerms
	shifted := count.unmatched >= telling/3 && share > someTerms
	renumbered := len(u.changes) >= telling && float64(len(u.changes)) > mostNumbers*float64(numbers)
	if !reshaped && (u.suspicion != "" || !shifted && !renumbered) {
		return nil
	}
	serial, example := 0, ""
	for _, v := range m.Variables {
		if serialVariable.MatchString(v.Name) {
			serial, example = serial+1, v.Name
		}
	}
	cause := fmt.Sprintf("%.0f%% of the terms are in only one of this file and %s", 100*share, u.first)
	if !shifted {
		cause = "nearly every number differs from that in " + u.first
	}
	input := &fault.Input{File: file, Remedy: writeNames}
	switch counted := 2*serial > len(m.Variables); {
	case counted && reshaped:
		input.Cause = fmt.Sprintf("nearly everything differs: %s, so the files seem to number their variables (%s) differently, and cannot be matched", cause, fault.Quote(example))
		return input
	case counted:
		input.Cause = fmt.Sprintf("the files may number their variables (%s) differently, and then the plan means nothing.\n%s", fault.Quote(example), warning.Sentence(cause))
	case reshaped:
		input.Cause, input.Remedy = "nearly everything differs: "+cause, "check that it is a scenario of the same model, and that a name means the same in every file"
	default:
		return nil
	}
	if u.suspicion == "" {
		u.suspicion = warning.Of(input)
	}
	return nil
}
