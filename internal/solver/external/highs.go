package external

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// highs is the dialect of HiGHS 1.15.
type highs struct{}

const (
	optionsFile = "options.txt"
	// improvingFile gets each incumbent as it is found: HiGHS writes nothing when interrupted.
	improvingFile = "improving.txt"
	// The bound has so many digits in a line of progress, and in the report.
	highsProgressDigits, highsReportDigits = 7, 12
)

func (highs) name() string { return "highs" }

func (highs) arguments(j *job) ([]string, error) {
	s := j.settings
	arguments := []string{"--options_file", optionsFile, "--model_file", modelFile, "--solution_file", solutionFile}
	err := writeFile(j.file(optionsFile), func(w io.Writer) {
		fmt.Fprintf(w, "threads=1\nmip_rel_gap=%v\nmip_abs_gap=%v\n", gapAsked*s.RelativeGap, gapAsked*s.AbsoluteGap)
		fmt.Fprintf(w, "mip_improving_solution_save=true\nmip_improving_solution_file=%s\n", improvingFile)
		if j.seconds > 0 {
			fmt.Fprintf(w, "time_limit=%v\n", j.seconds)
		}
		if s.Nodes > 0 {
			fmt.Fprintf(w, "mip_max_nodes=%d\n", min(s.Nodes, math.MaxInt32))
		}
	})
	if err != nil || s.Start == nil {
		return arguments, err
	}
	return append(arguments, "--read_solution_file", startFile), writeFile(j.file(startFile), func(w io.Writer) {
		fmt.Fprintf(w, "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective 0\n# Columns %d\n", len(s.Start)+1)
		for k, v := range append(slices.Clone(s.Start), 1) {
			fmt.Fprintf(w, "c%d %v\n", k, v)
		}
	})
}

var (
	highsProgress  = regexp.MustCompile(`^(?:[A-Za-z] +)?(\d+)(k?) +(\d+)k? +\d+k? +[\d.]+% +(\S+) +([^\s*]+)`)
	highsBreakdown = regexp.MustCompile(`(?i)status\b.* (Solve error|Unknown)$`)
	highsReport    = regexp.MustCompile(`^(Dual bound|Nodes) +(\S+)$`)
)

func (highs) hear(j *job, line string) {
	p := &j.progress
	j.brokeDown = j.brokeDown || highsBreakdown.MatchString(line)
	if m := highsProgress.FindStringSubmatch(line); m != nil {
		bound, unread := strconv.ParseFloat(m[4], 64)
		incumbent, unreadToo := strconv.ParseFloat(m[5], 64)
		if unread != nil || unreadToo != nil {
			return
		}
		p.Nodes, _ = strconv.ParseInt(m[1]+strings.ReplaceAll(m[2], "k", "000"), 10, 64)
		p.Open, _ = strconv.ParseInt(m[3], 10, 64)
		if p.Incumbent = incumbent; !math.IsInf(bound, 1) {
			p.Bound = under(bound, highsProgressDigits)
		}
		j.report()
	} else if m := highsReport.FindStringSubmatch(line); m != nil {
		switch v, err := strconv.ParseFloat(m[2], 64); {
		case err != nil || math.IsInf(v, 1):
		case math.IsInf(v, -1):
			j.brokeDown = true // This counts only if the answer cannot be read, as when it is called optimal.
		case m[1] == "Nodes":
			p.Nodes = int64(v)
		default:
			p.Bound = under(v, highsReportDigits)
		}
	}
}

func (highs) answer(j *job) error {
	text, err := os.ReadFile(j.file(solutionFile))
	if err != nil {
		return errors.New("it wrote no solution file")
	}
	lines := splitLines(text)
	if len(lines) < 5 || lines[0] != "Model status" {
		return errors.New("its solution file does not begin with a model status")
	}
	r := &j.result
	r.Limit = mip.NoLimit
	switch status := lines[1]; status {
	case "Optimal":
		r.Status = qp.Optimal
	case "Infeasible", "Primal infeasible or unbounded":
		r.Status = qp.Infeasible
	case "Unbounded":
		r.Status = qp.Unbounded
	case "Time limit reached", "Interrupted by user", "Interrupted by HiGHS":
		r.Status, r.Limit = qp.Stopped, mip.Cancelled
	case "Solution limit reached", "Iteration limit reached":
		r.Status, r.Limit = qp.Stopped, mip.NodeLimit
	case "Memory limit reached":
		r.Status, r.Limit = qp.Stopped, mip.MemoryLimit
	default:
		return fmt.Errorf("its model status is %q", status)
	}
	if lines[4] == "None" && r.Status != qp.Optimal {
		return nil
	}
	if r.X, err = highsColumns(lines[min(6, len(lines)):], len(j.problem.Cost)+1); err != nil {
		return err
	}
	if r.Status == qp.Optimal && math.IsInf(j.progress.Bound, -1) {
		return errors.New("it printed no dual bound")
	}
	return nil
}

func (highs) salvage(j *job) {
	text, _ := os.ReadFile(j.file(improvingFile)) // There is none before the first incumbent.
	lines := splitLines(text)
	lines = lines[:len(lines)-1] // The last is empty, or was cut off.
	for k := len(lines) - 1; k >= 0 && j.result.X == nil; k-- {
		if strings.HasPrefix(lines[k], "# Columns") {
			j.result.X, _ = highsColumns(lines[k:], len(j.problem.Cost)+1)
		}
	}
}

func splitLines(text []byte) []string {
	return strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n")
}

// highsColumns reads a heading, and the names and values of so many columns.
func highsColumns(lines []string, count int) ([]float64, error) {
	if len(lines) <= count || lines[0] != fmt.Sprint("# Columns ", count) {
		return nil, fmt.Errorf("its solution does not list the model's %d columns", count)
	}
	x := make([]float64, count)
	for k, line := range lines[1 : 1+count] {
		_, number, _ := strings.Cut(line, " ")
		var err error
		if x[k], err = strconv.ParseFloat(number, 64); err != nil || math.IsNaN(x[k]) || math.IsInf(x[k], 0) {
			return nil, fmt.Errorf("its solution has the line %q where a column and its value belong", line)
		}
	}
	return x, nil
}
