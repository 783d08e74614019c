// Package results reads the summary.json that a run of phedge leaves in its
// output folder. The tables beside it are plain Parquet.
package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/splitting"
)

// Format is the version of the result files that this package describes.
const Format = 1

// Summary is the content of summary.json. Every figure is in the model's own
// sense, minimum or maximum, and nil where it is unknown.
type Summary struct {
	Format int              `json:"format"`
	Status splitting.Status `json:"status"`
	// Reason explains a status of infeasible, unbounded or numerical error, or a stop for lack of memory.
	Reason string `json:"reason,omitempty"`
	// Method is the method's name in a config file.
	Method string `json:"method"`
	// FinishedBy is what closed the gap, or nil if nothing did.
	FinishedBy *decomposition.Technique `json:"finished_by"`
	// Maximize tells that the objective is a maximum.
	Maximize   bool    `json:"maximize"`
	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"seconds"`
	// Nodes counts those of branch-and-bound. It is nil without integer variables.
	Nodes *int64 `json:"nodes,omitempty"`
	// IntegersFixed tells that the prices are those of the continuous problem with
	// the integer variables fixed at the plan's values.
	IntegersFixed bool `json:"integers_fixed,omitempty"`
	// Scenarios is nil for a block problem, and Blocks for any other.
	Scenarios *int `json:"scenarios"`
	Blocks    *int `json:"blocks"`
	// Sampled tells that the scenarios were drawn. The bounds then hold for the
	// sample, not for the distribution behind it.
	Sampled bool `json:"sampled"`
	// Objective is that of the decisions written.
	Objective *float64 `json:"objective"`
	// LowerBound and UpperBound are true bounds on the optimum, at any status.
	LowerBound *float64 `json:"lower_bound"`
	UpperBound *float64 `json:"upper_bound"`
	// Gap is their distance relative to the objective.
	Gap *float64 `json:"gap"`
	// Certified means that both bounds exist and their gap is within tolerance.
	Certified bool `json:"certified"`
	// Proof is what the bound rests on. It is nil without a bound, and in older summaries.
	Proof *decomposition.Proof `json:"proof"`
	// Tolerance is the gap that the run was asked for, and AbsoluteTolerance the
	// distance between the bounds that would do as well. Older summaries lack both.
	Tolerance         *float64 `json:"tolerance"`
	AbsoluteTolerance *float64 `json:"absolute_tolerance"`
	// MaxViolation is the largest violation of a row or bound by the decisions,
	// relative to 1 + the size of the row's terms.
	MaxViolation *float64 `json:"max_violation"`
	// Mean is the expected total of the decisions, and CVaR the mean of their
	// worst outcomes. CVaR is nil without a risk measure.
	Mean *float64 `json:"mean"`
	CVaR *float64 `json:"cvar"`
	// EVPI is the expected value of perfect information, and VSS the value of
	// the stochastic solution. Neither is negative.
	EVPI *float64 `json:"evpi"`
	VSS  *float64 `json:"vss"`
	// Reduction and Confidence are nil unless the config asks for them.
	Reduction  *Reduction  `json:"reduction"`
	Confidence *Confidence `json:"confidence"`
	// Notes say what a reader should know, such as why a figure is missing.
	Notes []string `json:"notes,omitempty"`
	// Warnings lists every warning of the run. Older summaries have none.
	Warnings []Warning `json:"warnings"`
	// Tables names the files that hold the result tables again, as CSV or workbooks.
	Tables []string `json:"tables,omitempty"`
	// FirstStage maps the first stage's variables to their values. It is nil
	// if there is no plan, and for a block problem.
	FirstStage map[string]float64 `json:"first_stage"`
}

// Reduction tells of a run on a reduced tree, to which all the summary's other figures refer.
type Reduction struct {
	// From is the number of scenarios before.
	From int `json:"from"`
	// Distance is the transport distance from those, with each number weighed by how much it moves the objective.
	Distance float64 `json:"distance"`
	// FullObjective is the plan's objective on all of them. It is nil with more than two stages.
	FullObjective *float64 `json:"full_objective"`
	// Added counts the scenarios that were kept beyond the count, because a plan failed them.
	Added int `json:"added"`
}

// Confidence is what fresh samples tell of the distribution behind a run's sample. At that
// level the true optimum lies between Lower and Upper, and the plan is within Gap of it.
type Confidence struct {
	Level        float64  `json:"level"`
	Replications int      `json:"replications"`
	Lower        *float64 `json:"lower"`
	Upper        *float64 `json:"upper"`
	Gap          *float64 `json:"gap"`
	// FailureProbability is the share of the fresh scenarios in which the plan is infeasible.
	FailureProbability *float64 `json:"failure_probability"`
}

// Warning is something that did not stop a run, but may change what its result means.
type Warning struct {
	// Code tells the kind, such as "unset_values", and stays the same in later versions.
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Read returns the summary in an output folder.
func Read(folder string) (*Summary, error) {
	file := filepath.Join(folder, "summary.json")
	const remedy = "name the output folder of a run that has ended"
	if info, err := os.Stat(folder); err == nil && !info.IsDir() {
		return nil, &fault.Input{File: folder, Cause: "this is not a folder", Remedy: remedy}
	}
	if _, err := os.Stat(file); errors.Is(err, fs.ErrNotExist) {
		return nil, &fault.Input{File: file, Cause: "there is no such file", Remedy: remedy}
	}
	text, err := textfile.Parse(file, func(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) })
	if err != nil {
		return nil, err
	}
	s, err := decode(text)
	switch {
	case s.Format > Format:
		return nil, &fault.Input{File: file, Cause: fmt.Sprintf("its format is %d, and this version reads %d", s.Format, Format), Remedy: "use a newer phedge"}
	case err != nil:
		return nil, &fault.Input{File: file, Cause: "this is not a summary of phedge: " + err.Error(), Remedy: remedy}
	}
	return s, nil
}

// decode sets the format, if the text has one, even when it fails.
func decode(text []byte) (*Summary, error) {
	// A null would otherwise pass for a decision of 0.
	var head struct {
		Format     int                 `json:"format"`
		FirstStage map[string]*float64 `json:"first_stage"`
	}
	err := json.Unmarshal(text, &head)
	s := &Summary{Format: head.Format}
	if err != nil {
		return s, err
	}
	if s.Format < Format {
		return s, errors.New("it has no format")
	}
	for name, value := range head.FirstStage {
		if value == nil {
			return s, fmt.Errorf("%s has no value", fault.Quote(name))
		}
	}
	return s, json.Unmarshal(text, s)
}
