package guard

import (
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/io/results"
)

const (
	// inputs has the problems of a set, other than those in configs/.
	inputs = "testdata/inputs"
	// saved has a set for each version: a folder for each problem, with its
	// inputs, its results, a run stopped half way and, for a tree, its conversion.
	saved = "testdata/saved"
)

var save = flag.String("save", "", "write the set of files of this `version`, such as v0.2.0")

func TestSavedFilesStillOpen(t *testing.T) {
	if *save != "" {
		writeSet(t, filepath.Join(saved, *save))
	}
	t.Parallel()
	for _, version := range must(os.ReadDir(saved))(t) {
		set := t.TempDir()
		check(t, os.CopyFS(set, os.DirFS(filepath.Join(saved, version.Name()))))
		var trees, blocks int
		for _, problem := range must(os.ReadDir(set))(t) {
			t.Run(version.Name()+"/"+problem.Name(), func(t *testing.T) {
				switch stopped := reopen(t, filepath.Join(set, problem.Name())); {
				case stopped == nil:
				case stopped.Blocks == nil:
					trees++
				default:
					blocks++
				}
			})
		}
		if trees == 0 || blocks == 0 {
			t.Errorf("%s resumes %d trees and %d block problems, and needs both", version.Name(), trees, blocks)
		}
	}
}

// reopen does with an earlier version's files all that their owner might. It
// returns the summary of the run that it resumed, or nil if there is none.
func reopen(t *testing.T, folder string) *results.Summary {
	then := must(results.Read(filepath.Join(folder, "results")))(t)
	agrees := func(args ...string) outcome {
		t.Helper()
		o := exits(t, 0, folder, append(args, "--json")...)
		var now struct{ Objective float64 }
		check(t, json.Unmarshal([]byte(o.stdout), &now))
		// Each of the two is within the tolerance of the optimum, on the same side.
		if want := *then.Objective; math.Abs(now.Objective-want) > 1e-4*math.Abs(want) {
			t.Errorf("phedge %s gives %v, and the saved run %v", strings.Join(args, " "), now.Objective, want)
		}
		return o
	}

	agrees("run", "config.yaml", "--output", "fresh")
	for _, old := range must(filepath.Glob(filepath.Join(folder, "results", "*.parquet")))(t) {
		name := filepath.Base(old)
		if lost := without(tableColumns(t, old), tableColumns(t, filepath.Join(folder, "fresh", name))); len(lost) > 0 {
			t.Errorf("%s has lost the columns %q", name, lost)
		}
	}
	if then.Blocks == nil {
		agrees("evaluate", "config.yaml", "--plan", "results")
		agrees("run", filepath.Join("converted", "config.yaml"))
	}
	if _, err := os.Stat(filepath.Join(folder, "stopped")); err != nil {
		return nil
	}
	stopped := must(results.Read(filepath.Join(folder, "stopped")))(t)
	resumesWhole(t, folder, stopped)
	want := "resuming from the checkpoint in stopped, after iteration " + strconv.Itoa(stopped.Iterations) + "\n"
	if o := agrees("run", "config.yaml", "--output", "stopped", "--resume"); !strings.Contains(o.stderr, want) {
		t.Errorf("the run says %q, not %q", o.stderr, want)
	}
	return stopped
}

// resumesWhole resumes a copy of a stopped run with no iteration left, which must give its plan and bounds again.
func resumesWhole(t *testing.T, folder string, then *results.Summary) {
	check(t, os.CopyFS(filepath.Join(folder, "again"), os.DirFS(filepath.Join(folder, "stopped"))))
	exits(t, 3, folder, "run", "config.yaml", "--output", "again", "--resume", "--max-iterations", strconv.Itoa(then.Iterations), "--tolerance", "1e-12")
	now := must(results.Read(filepath.Join(folder, "again")))(t)
	worse := func(now, then *float64, sign float64) bool {
		return then != nil && (now == nil || sign*(*now-*then) > 1e-7*math.Abs(*then))
	}
	if worse(now.LowerBound, then.LowerBound, -1) || worse(now.UpperBound, then.UpperBound, 1) {
		t.Errorf("the resumed run has\n%s\nafter\n%s", must(json.Marshal(now))(t), must(json.Marshal(then))(t))
	}
}

func writeSet(t *testing.T, set string) {
	if _, err := os.Stat(set); err == nil {
		t.Fatalf("%s exists, and a released version's set must never change", set)
	}
	for _, name := range append(copyInputs(t, set, root+"/configs"), copyInputs(t, set, inputs)...) {
		folder := filepath.Join(set, name)
		exits(t, 0, folder, "run", "config.yaml", "--output", "results")
		whole := must(results.Read(filepath.Join(folder, "results")))(t)
		stopEarly(t, folder, max(whole.Iterations/2, 1))
		if whole.Blocks == nil {
			exits(t, 0, folder, "convert", "config.yaml", "--to", "parquet", "--output", "converted")
		}
		// No version reads these.
		for _, name := range []string{"report.html", ".phedge"} {
			for _, path := range must(filepath.Glob(filepath.Join(folder, "*", name)))(t) {
				check(t, os.RemoveAll(path))
			}
		}
	}
}

// stopEarly leaves a checkpoint after that many iterations, if it can. A run that
// meets its limit tries its bounds once more, and so may end as optimal after all.
func stopEarly(t *testing.T, folder string, iterations int) {
	for _, tolerance := range []string{"1e-4", "1e-12"} {
		if phedge(t, folder, nil, "run", "config.yaml", "--output", "stopped", "--max-iterations", strconv.Itoa(iterations), "--tolerance", tolerance).code == 3 {
			return
		}
	}
	check(t, os.RemoveAll(filepath.Join(folder, "stopped")))
}

// tableColumns returns each column of a Parquet file as its name and type.
func tableColumns(t *testing.T, path string) (columns []string) {
	data := strings.NewReader(string(must(os.ReadFile(path))(t)))
	for _, field := range must(parquet.OpenFile(data, data.Size()))(t).Schema().Fields() {
		column := field.Name() + " " + strings.ToLower(field.Type().Kind().String())
		if field.Optional() {
			column += " or null"
		}
		columns = append(columns, column)
	}
	return columns
}
