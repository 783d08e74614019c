//go:build !mpi

package app

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/input/memory"
)

// At the optimum x, y and z are 2, and u is 1. No term joins z to another variable.
const joinedBlocks = `Minimize
 cost: 6 u + [ 2 x ^ 2 + 2 x * y + 2 y ^ 2 + 3 z ^ 2 ] / 2
Subject To
 first: x - y <= 1
 second: z + u <= 9
 shared: x + y + z + u >= 7
End
`

func TestBlocksWriteTheirTangentsWithAnyMethod(t *testing.T) {
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	p, folder := &Process{console: silence{}, started: time.Now(), Memory: memory.Available()}, t.TempDir()
	path := filepath.Join(folder, "config.yaml")
	must(os.WriteFile(filepath.Join(folder, "model.lp"), []byte(joinedBlocks), 0o600))
	must(os.WriteFile(path, []byte("model: model.lp\nblocks: {linking: [shared]}\ntolerance: 1e-9\n"), 0o600))
	for _, method := range []string{"sala", "extensive"} {
		out := t.TempDir()
		c, err := config.Read(path, []config.Flag{{Name: "output", Text: out}, {Name: "method", Text: method}})
		must(err)
		_, err = p.Run(t.Context(), c)
		must(err)
		points, err := parquet.ReadFile[struct {
			Variable string  `parquet:"variable"`
			Value    float64 `parquet:"value"`
		}](filepath.Join(out, outdir.Tangents))
		must(err)
		if len(points) != 2 || points[0].Variable+points[1].Variable != "xy" || math.Hypot(points[0].Value-2, points[1].Value-2) > 1e-3 {
			t.Errorf("%s: the tangents touch at %v, want x = y = 2", method, points)
		}
		v, err := p.Verify(t.Context(), c, out)
		if must(err); !v.Verified {
			t.Errorf("%s: %+v", method, v.Failures)
		}
	}
}
