package output

import (
	"fmt"
	"io"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/results"
)

// Run is what the files tell besides the plan. Only rank 0's History is used.
type Run struct {
	// Title heads the report: the config file's name, say.
	Title   string
	Summary *results.Summary
	History []decomposition.Progress
}

type historyRow struct {
	Iteration      int64    `parquet:"iteration"`
	CutRounds      int64    `parquet:"cut_rounds"`
	Seconds        float64  `parquet:"seconds"`
	LowerBound     *float64 `parquet:"lower_bound"`
	UpperBound     *float64 `parquet:"upper_bound"`
	Gap            *float64 `parquet:"gap"`
	PrimalResidual *float64 `parquet:"primal_residual"`
	DualResidual   *float64 `parquet:"dual_residual"`
	Penalty        *float64 `parquet:"penalty"`
}

func (run Run) historyRows(yield func(historyRow) bool) {
	for _, p := range run.History {
		if !yield(historyRow{
			int64(p.Iterations), int64(p.CutRounds), p.Elapsed.Seconds(), known(p.LowerBound), known(p.UpperBound),
			known(p.Gap), known(p.PrimalResidual), known(p.DualResidual), known(p.Penalty),
		}) {
			return
		}
	}
}

// write replaces the folder's results by the run's, with the plan's tables and
// its part of the report.
func (run Run) write(folder *outdir.Folder, tables []table, plan *report.Plan) error {
	cluster := folder.Cluster()
	return folder.Replace(func(staged string) error {
		part := func(t table, rank int) string {
			if cluster.Size() == 1 {
				return filepath.Join(staged, t.name())
			}
			return filepath.Join(staged, fmt.Sprintf("%s.%d", t.name(), rank))
		}
		var writers errgroup.Group
		for _, t := range tables {
			writers.Go(func() error { return t.write(part(t, cluster.Rank())) })
		}
		if cluster.Rank() == 0 {
			run.startSmallFiles(&writers, staged, plan)
		}
		if err := parallel.Agree(cluster, writers.Wait()); err != nil || cluster.Size() == 1 || cluster.Rank() > 0 {
			return err
		}
		for _, t := range tables {
			parts := make([]string, cluster.Size())
			for rank := range parts {
				parts[rank] = part(t, rank)
			}
			writers.Go(func() error { return t.join(filepath.Join(staged, t.name()), parts) })
		}
		return writers.Wait()
	})
}

// startSmallFiles writes them side by side, as most of the time is the wait for the disk.
func (run Run) startSmallFiles(writers *errgroup.Group, staged string, plan *report.Plan) {
	writers.Go(func() error {
		return rows[historyRow]{all: run.historyRows}.write(filepath.Join(staged, outdir.History))
	})
	writers.Go(func() error {
		return outdir.WriteFile(filepath.Join(staged, outdir.Report), func(w io.Writer) error {
			return report.Write(w, run.Title, run.Summary, run.History, plan)
		})
	})
	writers.Go(func() error {
		return outdir.WriteFile(filepath.Join(staged, outdir.Summary), func(w io.Writer) error {
			text, err := JSON(run.Summary)
			if err == nil {
				_, err = w.Write(text)
			}
			return err
		})
	})
}
