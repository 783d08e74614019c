package interior

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/mps"
)

// units multiply a problem's objective and values. Each variable and row is
// further multiplied by a random factor, of up to spread either way.
type units struct{ objective, values, spread float64 }

func (u units) apply(p *qp.Problem) {
	rng := rand.New(rand.NewPCG(1, 2))
	stretch := func(lower, upper []float64) []float64 {
		factors := make([]float64, len(lower))
		for k := range factors {
			factors[k] = u.values * math.Pow(u.spread, 2*rng.Float64()-1)
			lower[k] *= factors[k]
			upper[k] *= factors[k]
		}
		return factors
	}
	column, row := stretch(p.Lower, p.Upper), stretch(p.RowLower, p.RowUpper)
	for j, factor := range column {
		p.Cost[j] *= u.objective / factor
		rows, values := p.A.Column(j)
		for k, i := range rows {
			values[k] *= row[i] / factor
		}
		rows, values = p.Q.Column(j)
		for k, i := range rows {
			values[k] *= u.objective / (column[i] * factor)
		}
	}
}

func TestPublishedOptimaInAnyUnits(t *testing.T) {
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	for _, set := range []string{"netlib", "maros-meszaros"} {
		folder := filepath.Join(root, "data", set)
		table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
			fields := strings.Fields(line)
			t.Run(fields[0], func(t *testing.T) {
				for _, u := range []units{{1, 1, 1}, {1e6, 1, 1}, {1e-6, 1, 1}, {1, 1e6, 1}, {1, 1e-6, 1}, {1, 1, 1e3}} {
					checkFile(t, filepath.Join(folder, fields[0]), fields[1], u)
				}
			})
		}
	}
}

// checkFile compares the answer with want, which is an optimum or a status.
func checkFile(t *testing.T, path, want string, u units) {
	t.Helper()
	m, err := mps.ReadFile(path)
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	p := qp.FromModel(m)
	u.apply(p)
	s := Solve(t.Context(), p, Settings{Tolerance: 1e-7})
	got := m.Constant + m.Sense.Sign()*s.Objective/u.objective
	right := s.Status.String() == want
	if optimum, err := strconv.ParseFloat(want, 64); err == nil {
		right = s.Status == qp.Optimal && math.Abs(got-optimum) <= 1e-6*max(1, math.Abs(optimum))
	}
	if err := qp.Check(p, &s, 1e-7); err != nil || !right {
		t.Errorf("in units %+v: %v at %.10g, want %s: %v", u, s.Status, got, want, err)
	}
}
