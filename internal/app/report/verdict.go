package report

import (
	"math"
	"strings"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// objectiveName says what was optimised.
func objectiveName(s *results.Summary) string {
	switch {
	case s.CVaR != nil:
		return "risk-weighted " + totalName(s)
	case s.Scenarios != nil && *s.Scenarios > 1:
		return "expected " + totalName(s)
	}
	return totalName(s)
}

func totalName(s *results.Summary) string {
	if s.Maximize {
		return "value"
	}
	return "cost"
}

// verdict returns the outcome in a sentence, and the class that colours it.
func verdict(s *results.Summary) (sentence, class string) {
	plan := ""
	if s.Objective != nil {
		plan = objectiveName(s) + " is " + number(*s.Objective, 8)
		switch {
		case s.Gap == nil:
			plan += ", with no proof of how close that is to the best possible"
		case *s.Gap < 1e-9 || *s.Gap > 1 && s.Certified:
			plan += ", proven to be the best possible"
		default:
			plan += ", proven to be within " + percent(roundedUp(*s.Gap), 2) + " of the best possible"
		}
		if s.Proof != nil && s.Proof.Outside() {
			plan = strings.Replace(plan, "proven to be", "on the word of "+s.Proof.String(), 1)
		}
		if s.Reduction != nil && s.Gap != nil {
			plan += " for the reduced tree"
		} else if s.Sampled && s.Gap != nil {
			plan += " for this sample"
		}
	}
	stop := "The solve broke down"
	switch s.Status {
	case splitting.Optimal:
		if s.Certified {
			return "The plan is optimal: its " + plan + ".", "good"
		}
		return "The solve converged: the plan's " + plan + ".", "doubtful"
	case splitting.Infeasible:
		return "The problem is infeasible: no plan meets all its rows and bounds.", "bad"
	case splitting.Unbounded:
		return "The problem is unbounded: its " + totalName(s) + " can be improved without end.", "bad"
	case splitting.IterationLimit:
		stop, class = "The solve reached its iteration limit", "doubtful"
	case splitting.TimeLimit:
		stop, class = "The solve reached its time limit", "doubtful"
	case splitting.Interrupted:
		stop, class = "The solve was interrupted", "doubtful"
	default:
		class = "bad"
	}
	if plan == "" {
		return stop + " before it found a plan.", class
	}
	return stop + ": the best plan's " + plan + ".", class
}

// Grounds ends the sentence "The bound rests on".
func Grounds(proof decomposition.Proof) string {
	switch {
	case proof.Outside():
		return "the word of " + proof.String()
	case proof == decomposition.ProofBySearch:
		return "the built-in search"
	}
	return "the prices"
}

// roundedUp rounds to two digits, so that no more is claimed than was proved.
func roundedUp(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v))-1)
	return math.Ceil(v/unit-1e-9) * unit
}

// fact is a figure with its name.
type fact struct{ Name, Value string }

// cvarName says which CVaR it is.
func cvarName(risk scenario.Risk) string { return "CVaR at " + percent(risk.Level, 6) }

func facts(s *results.Summary, risk scenario.Risk) []fact {
	var all []fact
	add := func(name string, v *float64, digits int) {
		if v != nil {
			all = append(all, fact{name, number(*v, digits)})
		}
	}
	add("Objective", s.Objective, 8)
	add("Lower bound", s.LowerBound, 8)
	add("Upper bound", s.UpperBound, 8)
	if s.Proof != nil {
		all = append(all, fact{"The bound rests on", Grounds(*s.Proof)})
	}
	if s.CVaR != nil {
		add("Mean", s.Mean, 8)
	}
	add(cvarName(risk)+", the mean of the worst "+percent(1-risk.Level, 6), s.CVaR, 8)
	add("Perfect information (EVPI)", s.EVPI, 6)
	add("Stochastic solution (VSS)", s.VSS, 6)
	if r := s.Reduction; r != nil {
		add("On all "+counted(r.From, "scenario"), r.FullObjective, 8)
	}
	if c := s.Confidence; c != nil {
		add("Lower confidence limit", c.Lower, 6)
		add("Upper confidence limit", c.Upper, 6)
	}
	add("Largest violation", s.MaxViolation, 2)
	return all
}

// circumstances tells what was solved, and how.
func circumstances(s *results.Summary, last decomposition.Technique) string {
	var parts []string
	switch {
	case s.Blocks != nil:
		parts = append(parts, counted(*s.Blocks, "block"))
	case s.Scenarios != nil && s.Sampled:
		parts = append(parts, counted(*s.Scenarios, "sampled scenario"))
	case s.Scenarios != nil:
		parts = append(parts, counted(*s.Scenarios, "scenario"))
	}
	parts = append(parts, "method "+s.Method)
	if role, name := Work(s, last); name != "" {
		parts = append(parts, role+" "+name)
	}
	return strings.Join(append(parts, counted(s.Iterations, "iteration"), number(s.Seconds, 2)+"\u202fs"), " · ")
}
