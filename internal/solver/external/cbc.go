package external

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// cbc is the dialect of Cbc 2.10.
type cbc struct{}

const (
	// valuesFile has the solution in binary, since the text has eight digits only.
	valuesFile = "solution.bin"
	cbcDigits  = 8
	// cbcInfinity is the size from which a printed objective stands for none.
	cbcInfinity = 1e49
	// cbcIncrement is by how much a solution must improve on the last. The default, 1e-5,
	// would be a gap of its own.
	cbcIncrement = 1e-9
	// cbcAtGap starts the line by which Cbc stops at the gap. After a restart nothing else tells of that.
	cbcAtGap = "Cbc0011I"
)

func (cbc) name() string { return "cbc" }

func (cbc) arguments(j *job) (arguments []string, err error) {
	s := j.settings
	arguments = []string{
		modelFile, "-ratioGap", fmt.Sprint(gapAsked * s.RelativeGap / (1 + s.RelativeGap)), "-allowableGap", fmt.Sprint(gapAsked * s.AbsoluteGap),
		"-increment", fmt.Sprint(cbcIncrement),
	}
	if j.seconds > 0 {
		arguments = append(arguments, "-timeMode", "elapsed", "-seconds", fmt.Sprint(j.seconds))
	}
	if s.Nodes > 0 {
		arguments = append(arguments, "-maxNodes", fmt.Sprint(min(s.Nodes, math.MaxInt32)))
	}
	if s.Start != nil {
		arguments = append(arguments, "-mipstart", startFile)
		err = writeFile(j.file(startFile), func(w io.Writer) {
			for k, v := range s.Start {
				fmt.Fprintf(w, "%d c%d %v\n", k, k, v)
			}
		})
	}
	return append(arguments, "-solve", "-solution", solutionFile, "-saveSolution", valuesFile), err
}

var (
	cbcProgress  = regexp.MustCompile(`^Cbc0010I After (\d+) nodes, (\d+) on tree, (\S+) best solution, best possible (\S+)`)
	cbcPartial   = regexp.MustCompile(`^Cbc0005I Partial search - best objective \S+ \(best possible (\S+)\)`)
	cbcBreakdown = regexp.MustCompile(`Assertion .* failed`)
	cbcNodes     = regexp.MustCompile(`^Enumerated nodes: +(\d+)`)
)

func (cbc) hear(j *job, line string) {
	p := &j.progress
	bound := func(text string) {
		if v, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(v) < cbcInfinity {
			p.Bound = under(v, cbcDigits)
		}
	}
	if m := cbcProgress.FindStringSubmatch(line); m != nil {
		p.Nodes, _ = strconv.ParseInt(m[1], 10, 64)
		p.Open, _ = strconv.ParseInt(m[2], 10, 64)
		if v, err := strconv.ParseFloat(m[3], 64); err == nil && v < cbcInfinity {
			p.Incumbent = v
		}
		bound(m[4])
		j.report()
	} else if m := cbcPartial.FindStringSubmatch(line); m != nil {
		bound(m[1])
	} else if m := cbcNodes.FindStringSubmatch(line); m != nil {
		p.Nodes, _ = strconv.ParseInt(m[1], 10, 64)
	} else if strings.HasPrefix(line, cbcAtGap) {
		j.atGap = true
	} else if cbcBreakdown.MatchString(line) {
		j.brokeDown = true
	}
}

func (cbc) answer(j *job) error {
	text, err := os.ReadFile(j.file(solutionFile))
	if err != nil {
		return errors.New("it wrote no solution file")
	}
	heading, _, _ := strings.Cut(string(text), "\n")
	status, _, _ := strings.Cut(heading, " - objective value")
	r, s := &j.result, j.settings
	r.Limit = mip.NoLimit
	switch {
	case strings.HasPrefix(status, "Optimal"):
		r.Status = qp.Optimal
	case status == "Infeasible" || status == "Integer infeasible":
		r.Status = qp.Infeasible
		return nil
	case status == "Unbounded":
		r.Status = qp.Unbounded
		return nil
	case strings.HasPrefix(status, "Stopped on") && !strings.Contains(status, "difficulties"):
		if r.Status, r.Limit = qp.Stopped, mip.Cancelled; s.Nodes > 0 && j.progress.Nodes >= s.Nodes {
			r.Limit = mip.NodeLimit
		}
		if strings.Contains(status, "no integer solution") {
			return nil
		}
	default:
		return fmt.Errorf("its solution file begins with %.80q", heading)
	}
	if r.X, err = cbcValues(j.file(valuesFile), len(j.problem.Cost)+1); err != nil || r.Status != qp.Optimal {
		return err
	}
	objective := s.Offset
	for k, c := range j.problem.Cost {
		objective += c * r.X[k]
	}
	// Cbc prints its last bound to three decimals, if at all. The gap says more.
	j.progress.Bound = objective - cbcIncrement
	if status != "Optimal" || j.atGap {
		j.progress.Bound -= gapAsked * max(s.AbsoluteGap, s.RelativeGap*math.Abs(objective))
	}
	return nil
}

// salvage has nothing to read: Cbc writes its answer when it is interrupted, or not at all.
func (cbc) salvage(*job) {}

// cbcValues reads the columns' values from a file that has the numbers of rows and
// columns, the objective, the rows' values and prices, and the columns' values and prices.
func cbcValues(path string, count int) ([]float64, error) {
	const heading = 16
	data, err := os.ReadFile(path)
	if err != nil || len(data) < heading {
		return nil, errors.New("it wrote no file of values")
	}
	rows, columns := int64(binary.NativeEndian.Uint32(data)), int64(binary.NativeEndian.Uint32(data[4:]))
	if columns != int64(count) || int64(len(data)) != heading+16*(rows+columns) {
		return nil, fmt.Errorf("its file of values does not have the model's %d columns", count)
	}
	x := make([]float64, count)
	_, err = binary.Decode(data[heading+16*rows:], binary.NativeEndian, x)
	return x, err
}
