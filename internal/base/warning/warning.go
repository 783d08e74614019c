// Package warning describes input that can be solved, but may not mean what its
// author intends.
package warning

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

// Func is told of a warning. Its message has a count or an example, and the remedy.
type Func func(code Code, message string)

// As returns the function that gives every message one code.
func (f Func) As(code Code) func(string) { return func(message string) { f(code, message) } }
