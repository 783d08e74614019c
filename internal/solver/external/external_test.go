package external

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/mip/miptest"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// eachInstalled runs a test on the real programs, and checks that they leave no file.
func eachInstalled(t *testing.T, test func(*testing.T, *Program)) {
	for _, d := range []dialect{highs{}, cbc{}} {
		t.Run(d.name(), func(t *testing.T) {
			program, err := find(d)
			if err != nil {
				t.Skip(err)
			}
			leavesNoFile(t)
			test(t, program)
		})
	}
}

func leavesNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Cleanup(func() {
		if left, _ := filepath.Glob(filepath.Join(folder, "phedge-*")); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
}

func TestAgainstEnumeration(t *testing.T) {
	eachInstalled(t, func(t *testing.T, program *Program) {
		for seed := range miptest.Seeds(40) {
			p := miptest.Draw(seed, miptest.Shape{Points: 64, Continuous: 5, Open: true})
			want, at := miptest.Optimum(p)
			s := mip.New(p.Relaxation(), p.Integer)
			s.Engine = program
			settings := mip.Settings{Offset: float64(seed%3) * 100}
			if seed%2 == 0 {
				settings.Start = at
			}
			status := map[float64]qp.Status{math.Inf(1): qp.Infeasible, math.Inf(-1): qp.Unbounded}[want]
			if !math.IsInf(want, 0) {
				status = qp.Optimal
			}
			got := s.Search(context.Background(), settings)
			if got.Status != status || !miptest.Near(got.Bound, want) || status == qp.Optimal && !(miptest.Near(got.Objective, want) && miptest.Feasible(p, got.X)) {
				t.Errorf("seed %d: %+v, want %g", seed, got, want)
			}
		}
	})
}

// marketSplit is a problem that is easy to satisfy and hopeless to prove.
func marketSplit(program *Program) *mip.Solver {
	const rows, columns = 6, 50
	random := rand.New(rand.NewPCG(1, 1))
	p := &qp.Problem{RowLower: make([]float64, rows)}
	var entries []model.Entry
	for j := range columns + 2*rows {
		cost, upper := 0.0, 1.0
		if j >= columns {
			cost, upper = 1, math.Inf(1)
			entries = append(entries, model.Entry{Row: (j - columns) / 2, Column: j, Value: float64(1 - 2*(j%2))})
		}
		for i := 0; j < columns && i < rows; i++ {
			v := float64(random.IntN(100))
			entries, p.RowLower[i] = append(entries, model.Entry{Row: i, Column: j, Value: v}), p.RowLower[i]+math.Floor(v/2)
		}
		p.Cost, p.Lower, p.Upper = append(p.Cost, cost), append(p.Lower, 0), append(p.Upper, upper)
	}
	p.RowUpper, p.A = p.RowLower, model.NewSparse(len(p.Cost), entries)
	s := mip.New(p, slices.Repeat([]bool{true}, columns))
	s.Engine = program
	return s
}

func TestLimitsReachTheProgram(t *testing.T) {
	eachInstalled(t, func(t *testing.T, program *Program) {
		check := func(ctx context.Context, settings mip.Settings, want mip.Limit) *mip.Result {
			got := marketSplit(program).Search(ctx, settings)
			if got.Status != qp.Stopped || got.Limit != want || got.Bound > 1e-6 {
				t.Errorf("%+v, want the limit %v", got, want)
			}
			return got
		}
		if got := check(context.Background(), mip.Settings{Nodes: 20}, mip.NodeLimit); got.X == nil || got.Bound < -1e-6 {
			t.Errorf("no incumbent or no bound: %+v", got)
		}
		timed, cancel := context.WithTimeout(context.Background(), 300*time.Millisecond)
		defer cancel()
		check(timed, mip.Settings{}, mip.Cancelled)

		// Cbc holds its output back, so the observer cannot be relied on to interrupt it.
		interrupted, interrupt := context.WithCancel(context.Background())
		defer time.AfterFunc(1500*time.Millisecond, interrupt).Stop()
		seen := 0
		got := check(interrupted, mip.Settings{Observer: func(p mip.Progress) {
			if p.Incumbent < math.Inf(1) {
				if seen++; seen == 2 {
					interrupt()
				}
			}
		}}, mip.Cancelled)
		if seen > 1 && got.X == nil {
			t.Errorf("the incumbent was lost: %+v", got)
		}
	})
}

func TestMissingProgram(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for name, find := range map[string]func() (*Program, error){"highs": HiGHS, "cbc": Cbc} {
		if _, err := find(); !errors.Is(err, ErrMissing) || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRecordedOutputOfHiGHS(t *testing.T) {
	corpus := os.Getenv("PHEDGE_CORPUS")
	if corpus == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	for name, want := range map[string]struct {
		status  qp.Status
		limit   mip.Limit
		columns int
		bound   float64
	}{
		"optimal": {qp.Optimal, mip.NoLimit, 3, 19.75}, "warm-start": {qp.Optimal, mip.NoLimit, 3, 19.75},
		"infeasible": {qp.Infeasible, mip.NoLimit, 0, math.Inf(-1)},
		// HiGHS says "infeasible or unbounded" here. The search tells the two apart by the relaxation.
		"unbounded":  {qp.Infeasible, mip.NoLimit, 0, math.NaN()},
		"time-limit": {qp.Stopped, mip.Cancelled, 128, -43}, "node-limit": {qp.Stopped, mip.NodeLimit, 128, -43},
		"no-incumbent": {qp.Stopped, mip.Cancelled, 0, 921},
	} {
		log, unread := os.ReadFile(filepath.Join(corpus, "data", "highs", name+".log"))
		solution, unreadToo := os.ReadFile(filepath.Join(corpus, "data", "highs", name+".sol"))
		j := &job{folder: t.TempDir(), problem: &qp.Problem{Cost: make([]float64, max(0, want.columns-1))}}
		if err := errors.Join(unread, unreadToo, os.WriteFile(j.file(solutionFile), solution, 0o600)); err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(log)) {
			highs{}.hear(j, strings.TrimSpace(line))
		}
		err := highs{}.answer(j)
		if r := j.result; err != nil || r.Status != want.status || r.Limit != want.limit || len(r.X) != want.columns ||
			!math.IsNaN(want.bound) && !miptest.Near(j.progress.Bound, want.bound) {
			t.Errorf("%s: %v, %+v, %+v", name, err, r, j.progress)
		}
	}
}
