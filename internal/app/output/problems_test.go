package output

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ladder has, in each stage, some variables of at least 0 at a cost of 1 whose
// sum must reach 1, and each node has that many children. Stages are labelled from 0.
func ladder(t testing.TB, name string, stages, width, children int) *scenario.Problem {
	var b model.Builder
	p := &scenario.Problem{}
	parents, conditional := []int32{-1}, []float64{1}
	for stage, first := 0, 0; stage < stages; stage++ {
		var terms []model.Term
		for k := range width {
			j := b.Variable(fmt.Sprintf("%s(%c,%d)", name, 'a'+k, stage), 0, math.Inf(1), 1)
			terms, p.Stages = append(terms, model.Term{Variable: j, Coefficient: 1}), append(p.Stages, stage)
		}
		b.Row(fmt.Sprint(name, " need ", stage), model.AtLeast, 1, terms...)
		p.StageLabels = append(p.StageLabels, int64(stage))
		for end := len(parents); stage > 0 && first < end; first++ {
			parents = append(parents, slices.Repeat([]int32{int32(first)}, children)...)
			conditional = append(conditional, slices.Repeat([]float64{1 / float64(children)}, children)...)
		}
	}
	p.Expected = []int{b.Row(name+" budget", model.AtMost, 1e3, model.Term{Variable: width * (stages - 1), Coefficient: 1})}
	var err error
	p.Model, err = b.Model()
	succeed(t, err)
	p.Tree, err = scenario.NewTree(parents, conditional, func(node int) string { return fmt.Sprint(name, node) })
	succeed(t, err)
	p.Risk = scenario.Risk{Level: 0.5, Weight: 0.5}
	return p
}

// formula is a made-up plan, of which a process holds its share only.
type formula struct {
	tree  *scenario.Tree
	share parallel.Share
	width int
}

func (f formula) at(node, n int, step float64) []float64 {
	if !f.share.Nodes[f.tree.Stage(node)].Has(node) {
		return nil
	}
	values := make([]float64, n)
	for k := range values {
		values[k] = float64(node%1009) + step*float64(k+1)
	}
	return values
}

func (f formula) Decisions(node int) []float64 { return f.at(node, f.width, 0.25) }
func (f formula) Prices(node int) []float64    { return f.at(node, 1, -0.5) }
func (f formula) Cost(scenario int) float64 {
	return append(f.at(f.tree.Leaf(scenario), 1, 100), math.NaN())[0]
}

var madeUp = decomposition.Summary{Status: splitting.Optimal, Objective: 1, Certified: true}

func madeUpResults(title string) *Results {
	run := &Results{Heading: report.Heading{Title: title}, Summary: summarise("ph", &model.Model{}, madeUp)}
	for k := 1; k <= 2000; k++ {
		gap := 1 / float64(k)
		run.History = append(run.History, decomposition.Progress{Iterations: k, LowerBound: 1 - gap, UpperBound: math.Inf(1), Gap: math.Inf(1), PrimalResidual: gap, DualResidual: math.NaN()})
	}
	return run
}

// writing runs write on an output folder in each of some processes.
func writing(t testing.TB, path string, size int, write func(*outdir.Folder) error) string {
	succeed(t, paralleltest.Run(size, func(c parallel.Communicator) error {
		folder, err := outdir.Open(path, c)
		if err != nil {
			return err
		}
		defer func() { _ = folder.Close() }()
		return write(folder)
	}))
	return path
}

func writeFormula(t testing.TB, p *scenario.Problem, title string, size int) string {
	return writing(t, t.TempDir(), size, func(folder *outdir.Folder) error {
		c := folder.Cluster
		plan := formula{p.Tree, parallel.ShareOf(p.Tree, c.Rank(), c.Size()), len(p.Stages) / p.Tree.Stages()}
		run := madeUpResults(title)
		run.plan = treeTables{Tree: report.Tree{Problem: p, Layout: p.Layout(), Solution: plan, ExpectedPrices: []float64{-7}}}
		return run.Write(folder)
	})
}

func solveInto(t testing.TB, path string, p *scenario.Problem, size int) string {
	return writing(t, path, size, func(folder *outdir.Folder) error {
		var history []decomposition.Progress
		s := decomposition.Settings{
			Observer: func(p decomposition.Progress) { history = append(history, p) },
		}
		private.Set(&s, engine.Environment{Communicator: folder.Cluster})
		r, err := decomposition.SolveTree(context.Background(), p, s)
		if err != nil {
			return err
		}
		run := Tree("ph", p, r)
		run.History = history
		return run.Write(folder)
	})
}

func read[Row any](t testing.TB, folder, name string) []Row {
	t.Helper()
	all, err := parquet.ReadFile[Row](filepath.Join(folder, name))
	succeed(t, err)
	return all
}

func content(t testing.TB, folder, name string) string {
	text, err := os.ReadFile(filepath.Join(folder, name))
	succeed(t, err)
	return string(text)
}
