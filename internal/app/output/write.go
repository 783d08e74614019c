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
	"github.com/phedge/phedge/scenario"
)

// Results is what a solve leaves in its output folder. Only rank 0's History is used.
type Results struct {
	report.Heading
	// Formats has the extensions of the further formats of the tables.
	Formats []string
	Summary *results.Summary
	History []decomposition.Progress
	// reduction is nil unless the tree is a reduced one.
	reduction *scenario.Reduction
	plan      interface {
		// share returns this process's rows of the tables, and what the report shows of all.
		share(parallel.Communicator) ([]table, *report.Plan, error)
	}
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

func (r *Results) historyRows(yield func(historyRow) bool) {
	for _, p := range r.History {
		if !yield(historyRow{
			int64(p.Iterations), int64(p.CutRounds), p.Elapsed.Seconds(), known(p.LowerBound), known(p.UpperBound),
			known(p.Gap), known(p.PrimalResidual), known(p.DualResidual), known(p.Penalty),
		}) {
			return
		}
	}
}

// Write replaces the folder's results. Every process must call it. It cannot be
// cancelled: it is how a stopped run keeps its work.
func (r *Results) Write(folder *outdir.Folder) (err error) {
	cluster := folder.Cluster
	var tables []table
	var shown *report.Plan
	if r.Summary.Objective != nil {
		if tables, shown, err = r.plan.share(cluster); err != nil {
			return err
		}
	}
	if r.reduction != nil {
		tables = append(tables, rows[reductionRow]{outdir.Reduction, reductionRows(r.reduction, cluster.Rank())})
	}
	if err := parallel.OnFirst(cluster, func() error { return r.keepEarlierPlan(folder) }); err != nil {
		return err
	}
	err = folder.Replace(func(staged string) error {
		part := func(t table, rank int) string {
			if cluster.Size() == 1 {
				return t.name()
			}
			return fmt.Sprintf("%s.%d", t.name(), rank)
		}
		// The files are written side by side, as most of the time is the wait for the disk.
		var writers errgroup.Group
		start := func(name string, write func(io.Writer) error) {
			writers.Go(func() error { return outdir.WriteFile(filepath.Join(staged, name), write) })
		}
		for _, t := range tables {
			start(part(t, cluster.Rank()), t.write)
		}
		if cluster.Rank() == 0 {
			start(outdir.History, rows[historyRow]{all: r.historyRows}.write)
		}
		if err := parallel.Agree(cluster, writers.Wait()); err != nil || cluster.Rank() > 0 {
			return err
		}
		names := []string{outdir.History}
		for _, t := range tables {
			if names = append(names, t.name()); cluster.Size() == 1 {
				continue
			}
			parts := make([]string, cluster.Size())
			for rank := range parts {
				parts[rank] = filepath.Join(staged, part(t, rank))
			}
			start(t.name(), func(w io.Writer) error { return t.join(w, parts) })
		}
		// The summary and the report tell of the copies.
		if err := writers.Wait(); err != nil {
			return err
		}
		if err := r.writeCopies(staged, names); err != nil {
			return err
		}
		start(outdir.Report, func(w io.Writer) error { return report.Write(w, r.Heading, r.Summary, r.History, shown) })
		start(outdir.Summary, func(w io.Writer) error { return WriteJSON(w, r.Summary) })
		return writers.Wait()
	})
	if err == nil && r.Summary.Objective != nil && cluster.Rank() == 0 {
		folder.DropEarlierPlan()
	}
	return err
}

// keepEarlierPlan sets the folder's plan aside, if these results have none to replace it.
func (r *Results) keepEarlierPlan(folder *outdir.Folder) error {
	if r.Summary.Objective != nil {
		return nil
	}
	kept, err := folder.KeepEarlierPlan()
	if kept {
		r.Summary.Notes = append(r.Summary.Notes, "This run has no plan. The last one, of an earlier run and its inputs, is kept in the output folder under "+outdir.EarlierPlan+".")
	}
	return err
}
