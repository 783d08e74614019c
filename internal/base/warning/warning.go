// Package warning describes input that can be solved, but may not mean what its
// author intends.
package warning

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/phedge/phedge/internal/base/fault"
)

// Code tells the kind of a warning to a program. A released code keeps its meaning.
type Code string

// The codes. docs/reference/results.md says when each is given.
const (
	UnsetValues           Code = "unset_values"
	RowPerScenario        Code = "row_per_scenario"
	EqualProbabilities    Code = "equal_probabilities"
	Foresight             Code = "foresight"
	LateData              Code = "late_data"
	RescaledProbabilities Code = "rescaled_probabilities"
	MergedScenarios       Code = "merged_scenarios"
	UnusedColumn          Code = "unused_column"
	UnmatchedNames        Code = "unmatched_names"
	OmittedVariables      Code = "omitted_variables"
	SkippedFiles          Code = "skipped_files"
	StaleFiles            Code = "stale_files"
	AssumedReading        Code = "assumed_reading"
	// LongTable and Environment are about the run, not its input.
	LongTable   Code = "long_table"
	Environment Code = "environment"
	// RefutedSolver and InheritedBound are about what a bound rests on.
	RefutedSolver  Code = "refuted_solver"
	InheritedBound Code = "inherited_bound"
)

// Func is told of a warning. Its message is a few short lines: what happened, an example, and what to do.
type Func func(code Code, message string)

// Of returns the message for a fault that is let pass.
func Of(input *fault.Input) string {
	what := *input
	what.Remedy = ""
	message := strings.TrimSuffix(what.Error(), ".") + "."
	if input.Remedy != "" {
		message += "\n" + Sentence(input.Remedy)
	}
	return message
}

// Sentence gives a clause its capital and its full stop.
func Sentence(clause string) string {
	first, size := utf8.DecodeRuneInString(clause)
	if !strings.HasSuffix(clause, "?") {
		clause = strings.TrimSuffix(clause, ".") + "."
	}
	return string(unicode.ToUpper(first)) + clause[size:]
}

// Tag returns a message with the code at the end of its first line.
func (c Code) Tag(message string) string {
	what, _, _ := strings.Cut(message, "\n")
	return what + " [" + string(c) + "]" + message[len(what):]
}

// As returns the function that gives every message one code.
func (f Func) As(code Code) func(string) { return func(message string) { f(code, message) } }
