package verify_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/verify"
	"github.com/phedge/phedge/internal/parallel"
)

// The prices of version 0.1.0 need not prove its bound, but do for blocks and for
// some trees. It wrote no tail weights.
func TestFirstVersionsResults(t *testing.T) {
	proven := map[string]bool{"dec": true, "linking": true, "plants": true, "risk": true, "smps": true}
	saved := filepath.Join("..", "..", "guard", "testdata", "saved", "v0.1.0")
	for _, entry := range must(os.ReadDir(saved)) {
		dir := filepath.Join(saved, entry.Name())
		c := must(config.Read(filepath.Join(dir, "config.yaml"), nil))
		p := must(load.Read(t.Context(), c, parallel.Alone{}, func(string) {}))
		stated := verify.Problem{Problem: p.Problem, Sampled: c.Has("sample")}
		if p.Partition != nil {
			stated.Blocks = &verify.Blocks{Variables: p.Partition.Variables, Rows: p.Partition.Rows}
		}
		for _, summary := range must(filepath.Glob(filepath.Join(dir, "*", "summary.json"))) {
			folder := filepath.Dir(summary)
			s := must(verify.Read(folder))
			report := must(verify.Check(stated, s, folder, tolerances))
			if s.Certified && report.Verified != proven[entry.Name()] || !report.Verified && !report.OnlyUnproven() {
				t.Errorf("%s: verified is %t: %+v", folder, report.Verified, report.Failures)
			}
		}
	}
}
