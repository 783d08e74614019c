// Package verify recomputes a run's claims from its input and its result
// tables. It solves nothing, and shares no code with the solvers, the scaling or
// the run's own audit, so that a fault in those cannot vouch for itself.
//
// The decisions prove one bound on the optimum (plan.go), and the prices the
// other by weak duality (bound.go), unless there are integer variables: then they
// prove only that the plan is the best with those values. Within the package every objective is a
// minimum; only reports and messages are in the model's sense.
package verify

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Problem is what a run is said to have solved. It must be valid.
type Problem struct {
	*scenario.Problem
	// Blocks is nil unless this is a block problem.
	Blocks  *Blocks
	Sampled bool
	// Reduce, unless it is nil, returns the problem that was solved, given the node that stands for
	// each of this one's and how many were added. It refuses what the config cannot have led to.
	Reduce func(kept []int, added int) (*scenario.Problem, error)
}

// Blocks lists the variables and rows of each block. All other rows are linking.
type Blocks struct{ Variables, Rows [][]int }

// Tolerances say how close certified bounds must be: either one is enough.
type Tolerances struct{ Relative, Absolute float64 }

// Read returns the summary in an output folder, unless it leaves nothing to check.
func Read(folder string) (*results.Summary, error) {
	s, err := results.Read(folder)
	if err != nil {
		return nil, err
	}
	noOptimum := s.Status == splitting.Infeasible || s.Status == splitting.Unbounded
	if claimsOptimum := s.Certified || s.Status == splitting.Optimal; !claimsOptimum && (noOptimum || s.Objective == nil) {
		return nil, &fault.Input{
			File:   filepath.Join(folder, outdir.Summary),
			Cause:  fmt.Sprintf("that run ended as %s, without a plan, so there is nothing to verify", s.Status),
			Remedy: "name the output folder of a run that found one",
		}
	}
	return s, nil
}

// Check tests a summary against the problem and the tables in the folder. A claim
// that fails is in the report; an error means that a file could not be read.
func Check(p Problem, s *results.Summary, folder string, t Tolerances) (*Report, error) {
	c := &checker{summary: s, folder: folder, tolerances: t, report: &Report{Failures: []Failure{}}}
	if err := c.run(p); err != nil {
		return nil, err
	}
	c.report.Verified = len(c.report.Failures) == 0
	return c.report, nil
}

// checker is one verification under way.
type checker struct {
	*form
	summary    *results.Summary
	folder     string
	tolerances Tolerances
	report     *Report
	// nodeNames has an index for each stage, from its first use.
	nodeNames []*index
}

func (c *checker) run(p Problem) (err error) {
	if p.Problem, err = c.reduced(p); p.Problem == nil {
		return err
	}
	if c.form = newForm(p); !c.checkKind() {
		return nil
	}
	x, err := c.readDecisions()
	if x == nil {
		return err
	}
	plan := evaluate(c.form, x)
	c.checkPlan(plan)
	tail, err := c.readCosts(plan)
	if err != nil {
		return err
	}
	c.checkVerdict(plan)
	c.checkProof()
	if c.Model.Integers() > 0 && !c.summary.IntegersFixed {
		return nil
	}
	prices, err := c.readPrices(tail)
	if prices == nil {
		return err
	}
	points, err := c.readTangents()
	if err != nil {
		return err
	}
	c.checkBound(plan, c.boundOf(certificate{plan: plan, prices: prices, tail: tail, points: points}))
	if c.summary.EVPI != nil || c.summary.VSS != nil {
		c.note("EVPI and VSS rest on further solves, and are not checked.")
	}
	if c.summary.Reduction != nil {
		c.note("The reduction's distance and full objective rest on further solves, and are not checked.")
	}
	if c.summary.Confidence != nil {
		c.note("The confidence limits rest on further solves, and are not checked.")
	}
	return nil
}

// inSense turns a figure of the minimisation into the model's, and back.
func (f *form) inSense(v float64) float64 { return f.sign*v + 0 }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
