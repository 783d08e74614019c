package mip

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/mps"
)

func TestMIPLIB(t *testing.T) {
	corpus := os.Getenv("PHEDGE_CORPUS")
	if corpus == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	folder := filepath.Join(corpus, "data", "miplib3")
	table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		file, listed, _ := strings.Cut(line, "\t")
		t.Run(file, func(t *testing.T) {
			optimum, unread := strconv.ParseFloat(listed, 64)
			m, err := mps.ReadFile(filepath.Join(folder, file))
			if unread != nil || err != nil {
				t.Fatal(unread, err)
			}
			p := qp.FromModel(m)
			got := New(p, Integers(m)).Search(background, Settings{RelativeGap: 1e-4, Work: 60e9})
			// Some optima are listed to six digits only.
			slack := 1e-5 * max(1, math.Abs(optimum))
			if got.Status != qp.Optimal || m.Constant+got.Bound > optimum+slack || m.Objective(got.X) < optimum-slack {
				t.Fatalf("%v between %g and %g, want %g", got.Status, got.Bound, got.Objective, optimum)
			}
			if violation := new(qp.Checker).Violation(p, got.X); violation > 1e-6 {
				t.Errorf("the solution violates the problem by %g", violation)
			}
		})
	}
}
