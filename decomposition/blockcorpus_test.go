package decomposition_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/io/dec"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/mps"
)

// blockCorpus lists public block problems, with a .dec file or the prefixes of
// their linking rows, and their optima as HiGHS found them.
var blockCorpus = []struct {
	name, model, blocks string
	optimum             float64
}{
	{"freight", "cases/freight/model.lp", "c_u_capacity", 4413.990576},
	{"dispatch", "cases/dispatch/model.lp", "c_e_demand c_u_cap", 2174596.003},
	{"block_milp", "data/blocks/block_milp.lp", "data/blocks/block_milp.dec", -120.1988095},
	{"gap8_4", "data/blocks/gap8_4.txt.lp", "data/blocks/gap8_4.txt.dec", 1126.13915},
	{"TEST0055", "data/blocks/TEST0055.lp", "data/blocks/TEST0055.dec", 10.984},
	{"noswot", "data/blocks/noswot.mps", "data/blocks/noswot.dec", -43},
}

func readBlockCase(t testing.TB, number int) blockCase { return readBlocks(t, number, false) }

func readBlocks(t testing.TB, number int, integers bool) blockCase {
	root, in := os.Getenv("PHEDGE_CORPUS"), blockCorpus[number]
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	read := lp.ReadFile
	if filepath.Ext(in.model) == ".mps" {
		read = mps.ReadFile
	}
	m, err := read(filepath.Join(root, in.model))
	if err != nil {
		t.Fatal(err)
	}
	for j := range m.Variables {
		m.Variables[j].Integer = integers && m.Variables[j].Integer
	}
	var linking []int
	for i, r := range m.Rows {
		for prefix := range strings.FieldsSeq(in.blocks) {
			if strings.HasPrefix(r.Name, prefix) {
				linking = append(linking, i)
			}
		}
	}
	if linking != nil {
		c := newBlockCase(t, m, linking)
		c.optimum = in.optimum
		return c
	}
	s, err := dec.ReadFile(filepath.Join(root, in.blocks), m)
	if err != nil {
		t.Fatal(err)
	}
	c := newBlockCase(t, m, s.Linking)
	if c.Partition, err = decomposition.SplitAs(m, s.Blocks); err != nil {
		t.Fatal(err)
	}
	c.optimum = in.optimum
	return c
}

// The first two optima are Cbc's. The third is its bound, and the last is MIPLIB's.
func TestIntegerBlockCorpus(t *testing.T) {
	optima := map[string]float64{"block_milp": -88, "gap8_4": 1117, "TEST0055": 11, "noswot": -41}
	for k, in := range blockCorpus {
		if optimum, ok := optima[in.name]; ok {
			t.Run(in.name, func(t *testing.T) {
				c := readBlocks(t, k, true)
				r, err := decomposition.SolveBlocks(t.Context(), c.Problem, decomposition.Settings{})
				if err != nil {
					t.Fatal(err)
				}
				wantIntegerPlan(t, c, r, optimum)
			})
		}
	}
}

func TestBlockCorpus(t *testing.T) {
	for k, in := range blockCorpus {
		t.Run(in.name, func(t *testing.T) {
			c := readBlockCase(t, k)
			for _, m := range blockMethods {
				if r, err := c.solve(decomposition.Settings{Method: m.method}); err != nil || !r.Certified {
					t.Errorf("%s is not certified: %v", m.name, err)
				}
			}
			for _, units := range [][3]float64{{1e-6, 1e6, 1}, {1e6, 1, 1e-6}} {
				if r, err := c.inUnits(t, units[0], units[1], units[2]).solve(decomposition.Settings{}); err != nil || !r.Certified {
					t.Errorf("in the units %g it is not certified: %v", units, err)
				}
			}
		})
	}
}

// BenchmarkBlockCorpus compares the methods.
func BenchmarkBlockCorpus(b *testing.B) {
	for k, in := range blockCorpus {
		c := readBlockCase(b, k)
		run := func(name string, s decomposition.Settings) {
			b.Run(in.name+"/"+name, func(b *testing.B) {
				s.Workers = 1
				for b.Loop() {
					b.ReportMetric(float64(mustSolveBlocks(b, c.Problem, s).Iterations), "iterations")
				}
			})
		}
		for _, m := range blockMethods {
			run(m.name, decomposition.Settings{Method: m.method})
		}
		run("sala-no-cuts", decomposition.Settings{NoCuts: true})
	}
}
