// Package external lets the programs HiGHS and Cbc solve integer problems, by files in
// a private temporary folder. They serve as the Engine of a mip.Solver, which audits
// what they return.
package external

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// gapAsked is the share of the gap that a program is asked for. The rest covers its
	// other definition of a gap, and the digits that it does not print.
	gapAsked = 0.9
	// leastTime is the time limit, in seconds, that a program gets even after the deadline.
	leastTime = 0.01
	// timeGiven is the share of the time to a deadline that it gets, so that it can
	// write its own answer before it is interrupted.
	timeGiven = 0.95
)

// The files in the folder.
const modelFile, startFile, solutionFile = "model.mps", "start.txt", "solution.txt"

// Program is an installed solver. Several goroutines may use it at once.
type Program struct {
	path    string
	dialect dialect
	trust
}

// dialect is how one program is called, and how it answers.
type dialect interface {
	name() string
	// arguments writes the files that the program needs beside the model.
	arguments(j *job) ([]string, error)
	// hear takes a line that the program has printed.
	hear(j *job, line string)
	// answer reads the files that it has written into j's result.
	answer(j *job) error
	// salvage reads what it can after the program was cut short.
	salvage(j *job)
}

// job is one call of a program. The model in the file has one more column than the
// problem, fixed at 1, whose cost is the offset.
type job struct {
	folder   string
	problem  *qp.Problem
	settings mip.Settings
	seconds  float64 // 0 for no limit
	// progress is what the program has printed, and result what it has written.
	progress mip.Progress
	result   mip.Result
	// atGap means that it has said that it stopped at the gap asked for.
	atGap bool
	// brokeDown means that it has said that the numbers defeated it.
	brokeDown bool
}

func (j *job) file(name string) string { return filepath.Join(j.folder, name) }

// HiGHS finds the program highs on the PATH.
func HiGHS() (*Program, error) { return find(highs{}) }

// Cbc finds the program cbc on the PATH.
func Cbc() (*Program, error) { return find(cbc{}) }

// ErrMissing marks a program that is not installed.
var ErrMissing = errors.New("is not on the PATH")

func find(d dialect) (*Program, error) {
	path, err := exec.LookPath(d.name())
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return nil, fmt.Errorf("the program %s %w", d.name(), ErrMissing)
	}
	return &Program{path: path, dialect: d}, nil
}

// String returns the program's name.
func (p *Program) String() string { return p.dialect.name() }

// IsCbc tells Cbc from HiGHS.
func (p *Program) IsCbc() bool { return p.dialect == cbc{} }

// Search runs the program on one thread. The context's deadline is its time limit.
// The status is Failed if it breaks down on the numbers. When Search returns, no process or file of it is left.
func (p *Program) Search(ctx context.Context, problem *qp.Problem, integer []bool, s mip.Settings) (_ mip.Result, err error) {
	j := &job{problem: problem, settings: s, progress: mip.Progress{Incumbent: math.Inf(1), Bound: math.Inf(-1)}}
	j.result.Status, j.result.Limit = qp.Stopped, mip.Cancelled
	if j.folder, err = makeFolder(p.String()); err != nil {
		return j.result, fmt.Errorf("cannot make a folder for its files: %w", err)
	}
	defer func() { err = errors.Join(err, removeFolder(j.folder)) }()
	if err := writeModel(j.file(modelFile), problem, integer, s.Offset); err != nil {
		return j.result, err
	}
	if deadline, ok := ctx.Deadline(); ok {
		j.seconds = max(leastTime, timeGiven*time.Until(deadline).Seconds())
	}
	arguments, err := p.dialect.arguments(j)
	if err != nil {
		return j.result, err
	}
	last, failure := p.run(ctx, j, arguments)
	if failure == nil {
		if failure = p.dialect.answer(j); failure != nil {
			failure = fmt.Errorf("its answer cannot be read: %w", failure)
		}
	}
	if failure != nil && j.brokeDown {
		return mip.Result{Solution: qp.Solution{Status: qp.Failed}}, nil
	}
	if failure != nil && ctx.Err() == nil {
		return j.result, fmt.Errorf("%w%s", failure, last)
	}
	if failure != nil {
		j.result = mip.Result{Solution: qp.Solution{Status: qp.Stopped}, Limit: mip.Cancelled}
		p.dialect.salvage(j)
	}
	return j.finish(), nil
}

func (j *job) finish() mip.Result {
	r := j.result
	r.Bound, r.Nodes = j.progress.Bound-j.settings.Offset, j.progress.Nodes
	if r.X != nil {
		r.X = r.X[:len(j.problem.Cost)]
	}
	if r.Status == qp.Unbounded && !slices.ContainsFunc(j.problem.Cost, func(c float64) bool { return c != 0 }) {
		r.Status = qp.Infeasible
	}
	return r
}

// report passes the program's progress to the observer.
func (j *job) report() {
	if observer, p := j.settings.Observer, j.progress; observer != nil {
		p.Incumbent, p.Bound = p.Incumbent-j.settings.Offset, p.Bound-j.settings.Offset
		observer(p)
	}
}

// under returns a number that is surely not above the one that was printed as v, to so
// many significant digits.
func under(v float64, digits int) float64 {
	if math.IsInf(v, 0) {
		return v
	}
	return v - 5*math.Abs(v)*math.Pow10(-digits)
}
