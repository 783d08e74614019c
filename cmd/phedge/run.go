package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

func (c *cli) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Solve, print a summary and write the results",
		Long: `Solve the config's problem, print a summary and write the results. Progress and
warnings go to standard error. Ctrl-C, SIGTERM and the limits write the best
result so far.

Each flag but --set has a variable, such as PHEDGE_TIME_LIMIT for --time-limit. A
flag beats an earlier flag, which beats the variable, which beats the config.`,
		Example: `  phedge run plan.yaml
  phedge run plan.yaml --output results --tolerance 1e-6
  phedge run plan.yaml --output results --time-limit 2h --resume-or-restart
  phedge run plan.yaml --method extensive --json
  phedge run plan.yaml --set risk.level=0.9 --set risk.weight=0.3`,
	}
	return c.configCommand(command, c.run, "method", "solver", "tolerance", "max-iterations", "time-limit", "workers", "output", "resume", "resume-or-restart", "strict", "json", "quiet")
}

func (c *cli) run(ctx context.Context, read *config.Config) error {
	solved, err := c.process.Run(ctx, read)
	if solved == nil {
		return err
	}
	if c.outcome = solved.Outcome; read.JSON {
		return errors.Join(output.WriteJSON(c.stdout, solved.Summary), err)
	}
	return errors.Join(printSummary(c.stdout, solved), err)
}

// printSummary tells a planner how a run ended, and what to do now.
func printSummary(w io.Writer, solved *app.Solution) error {
	out, s, problem, read := &page{out: w}, solved.Summary, solved.Problem, solved.Problem.Config
	out.verdict(verdict(s))
	if s.Reason != "" {
		out.say("%s", warning.Sentence(s.Reason))
	}
	listWarnings(out, s.Warnings)
	out.say("")
	sense := "(minimum)"
	if s.Maximize {
		sense = "(maximum)"
	}
	out.figure("objective", s.Objective, sense)
	out.figure("lower bound", s.LowerBound, "")
	out.figure("upper bound", s.UpperBound, "")
	if s.Gap != nil {
		out.say("  gap\t%.2g", *s.Gap)
	}
	if s.Proof != nil {
		out.say("  proof\t%s", report.Grounds(*s.Proof))
	}
	if s.MaxViolation != nil && (*s.MaxViolation > noise || !s.Certified) {
		out.say("  violation\t%.2g  (the largest of a row or bound, relative)", *s.MaxViolation)
	}
	if s.CVaR != nil {
		out.figure("mean", s.Mean, "")
		out.figure("CVaR", s.CVaR, fmt.Sprintf("(the mean of the worst %.4g%% of outcomes)", 100*(1-read.Risk.Level)))
	}
	out.figure("EVPI", s.EVPI, "(what knowing the future would be worth)")
	out.figure("VSS", s.VSS, "(what this plan gains over planning for the mean)")
	if r := s.Reduction; r != nil {
		out.figure("full objective", r.FullObjective, "(of this plan on all "+counted(r.From, "scenario")+")")
	}
	out.say("  problem\t%s", shape(problem))
	effort := counted(s.Iterations, "iteration")
	if s.Nodes != nil {
		effort += ", " + counted(int(*s.Nodes), "node")
	}
	out.say("  method\t%s, %s, %s", s.Method, effort, clock(time.Duration(s.Seconds*float64(time.Second))))
	if role, name := report.Work(s, solved.LastWork); name != "" {
		out.say("  %s\t%s", role, name)
	}
	listDecisions(out, problem, s.FirstStage)
	listPrices(out, problem, solved.Prices)

	notes := append(caveats(problem), s.Notes...)
	if read.Output != "" {
		notes = append(notes, "The results are in "+read.Output+"; open report.html there.")
	}
	if solved.Resumable {
		notes = append(notes, "To go on from the last checkpoint, run again with --resume.")
	}
	out.paragraph(notes)
	return out.print()
}

// listWarnings repeats the warnings beside a verdict, where a log's reader cannot miss them.
// A terminal has just shown them.
func listWarnings(out *page, warnings []results.Warning) {
	if besideErrors(out.out) {
		return
	}
	for _, w := range warnings {
		out.verdict(yellow, "Warning", fmt.Sprintf(" (%s): %s", w.Code, hanging(strings.ReplaceAll(w.Message, "\t", " "))))
	}
}

// noise is the relative size of what rounding leaves in a solution.
const noise = 1e-9

func verdict(s *results.Summary) (tone colour, word, rest string) {
	best := ": the plan is the best found so far."
	if s.Objective == nil {
		best = ", before any plan was found."
	}
	switch s.Status {
	case splitting.Optimal:
		if s.Certified {
			return green, "Optimal", certifiedBy(s.Proof)
		}
		return yellow, "Optimal", ", but not certified: the residuals are small, and no pair of bounds proves it."
	case splitting.IterationLimit:
		return yellow, "Stopped", " at the iteration limit" + best
	case splitting.TimeLimit:
		return yellow, "Stopped", " at the time limit" + best
	case splitting.Interrupted:
		return yellow, "Interrupted", best
	case splitting.Infeasible:
		return red, "Infeasible", ": no plan satisfies all the constraints."
	case splitting.Unbounded:
		return red, "Unbounded", ": the objective has no finite optimum."
	}
	return red, "Numerical error", best
}

// certifiedBy ends the verdict on a certified run.
func certifiedBy(proof *decomposition.Proof) string {
	if proof != nil && proof.Outside() {
		return ", and certified on the word of " + proof.String() + ": phedge has checked the plan, but not the bound."
	}
	return ", and certified: the bounds prove it."
}

// shape says how a problem is divided.
func shape(problem *load.Problem) string {
	switch tree := problem.Tree; {
	case problem.Partition != nil:
		return counted(len(problem.Partition.Variables), "block") + ", " + counted(len(problem.Partition.Linking), "linking row")
	case problem.Config.Stochastic():
		return counted(tree.Scenarios(), "scenario") + ", " + counted(tree.Stages(), "stage")
	}
	return counted(len(problem.Model.Variables), "variable") + ", " + counted(len(problem.Model.Rows), "row")
}

// caveats says where the problem solved is not quite the one in the files.
func caveats(problem *load.Problem) (notes []string) {
	if c := problem.Config; c.Has("sample") {
		figures := "all figures and bounds"
		if c.Has("confidence") {
			figures = "all figures but the confidence limits"
		}
		notes = append(notes, fmt.Sprintf("The scenarios are a sample (seed %d): %s are those of the sample, not of the full distribution.", c.Sample.Seed, figures))
	}
	if problem.Relaxed > 0 {
		notes = append(notes, "This is the relaxation, with "+counted(problem.Relaxed, "integer variable")+" treated as continuous.")
	}
	return notes
}

// listDecisions lists the first stage in the model's order: all of it if it is
// short, and otherwise the first that are not zero.
func listDecisions(out *page, problem *load.Problem, values map[string]float64) {
	const most = 20
	if len(values) == 0 {
		return
	}
	if problem.Config.Stochastic() {
		out.say("\nFirst-stage decisions")
	} else {
		out.say("\nDecisions")
	}
	largest := 0.0
	for _, x := range values {
		largest = max(largest, math.Abs(x))
	}
	listed, zeros := 0, 0
	for _, v := range problem.Model.Variables {
		x, first := values[v.Name]
		if math.Abs(x) < noise*min(1, largest) {
			x = 0
		}
		switch {
		case !first:
		case x == 0 && len(values) > most:
			zeros++
		case listed < most:
			listed++
			out.figure(v.Name, &x, "")
		}
	}
	switch more := len(values) - listed - zeros; {
	case more > 0:
		out.say("  Not shown: %d more, and %d at zero.", more, zeros)
	case zeros > 0:
		out.say("  Not shown: %d at zero.", zeros)
	}
}

// listPrices lists the linking rows with the largest prices.
func listPrices(out *page, problem *load.Problem, prices []float64) {
	const most = 10
	var order []int
	for k, price := range prices {
		if math.Abs(price) > noise {
			order = append(order, k)
		}
	}
	if len(order) == 0 {
		return
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(prices[b]), math.Abs(prices[a])) })
	out.say("\nPrices of the linking rows (the objective's change per unit of right-hand side)")
	order = order[:min(len(order), most)]
	for _, k := range order {
		out.say("  %s\t%.4g", problem.Model.Rows[problem.Partition.Linking[k]].Name, prices[k])
	}
	if more := len(prices) - len(order); more > 0 {
		out.say("  Not shown: %s, smaller or zero.", counted(more, "price"))
	}
}
