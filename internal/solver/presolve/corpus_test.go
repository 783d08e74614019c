package presolve

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/scenario"
)

func TestNetlib(t *testing.T) {
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	files, err := filepath.Glob(filepath.Join(root, "data", "netlib", "*.mps"))
	if err != nil || len(files) == 0 {
		t.Fatalf("no models: %v", err)
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			m, err := mps.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			p := scenario.Deterministic(m)
			r, err := anyGain(p, Options{})
			if r != nil {
				q := r.Problem.Model
				t.Logf("%d×%d with %d entries becomes %d×%d with %d",
					len(m.Rows), len(m.Variables), len(m.Matrix.Value), len(q.Rows), len(q.Variables), len(q.Matrix.Value))
				err = newTrial(p, r).check(rand.New(rand.NewPCG(1, 1)), 1)
			} else if err == nil {
				_, err = compare(p, Options{}, 1)
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}
