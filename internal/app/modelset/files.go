package modelset

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/listing"
)

// treeSuffix ends the name of the file in which mpi-sppy lists a scenario's nodes.
const treeSuffix = "_nonants.json"

var (
	modelName = regexp.MustCompile(`(?i)\.(lp|mps|qps)(\.gz)?$`)
	// disguised may be a scenario under another name, or a stale copy of one.
	disguised = regexp.MustCompile(`(?i)\.(lp|mps|qps)[.~]`)
)

// weightsName matches a table that seems to hold the scenarios' probabilities.
var weightsName = regexp.MustCompile(`(?i)(prob|weight|likelihood).*\.(csv|tsv|xlsx|parquet)$`)

// WarnOfUnusedWeights speaks up if such a table lies beside models that are taken as equally likely.
func (s *Set) WarnOfUnusedWeights() {
	entries, _ := os.ReadDir(s.Root) // It has just been read.
	if k := slices.IndexFunc(entries, func(e os.DirEntry) bool { return weightsName.MatchString(e.Name()) }); k >= 0 {
		s.warn(warning.EqualProbabilities, fmt.Sprintf("%s: the %d scenarios are equally likely.\nIf %s has their probabilities, name it in `scenarios.file`.",
			s.path, len(s.members), fault.Quote(entries[k].Name())))
	}
}

// source is the files of one scenario. tree is empty if it has none.
type source struct{ name, model, tree string }

func stem(path string) string { return modelName.ReplaceAllString(path, "") }

// findSources returns the scenarios of a folder or glob, in the natural order of their names.
func findSources(path string, warn warning.Func) (sources []source, root string, err error) {
	all, root, err := listing.Find(path)
	if err != nil {
		return nil, "", err
	}
	if root == "" {
		cause := "this is one file, not a folder or a glob"
		if _, err := os.Stat(path); err != nil {
			cause = "no such folder"
		}
		return nil, "", &fault.Input{File: path, Cause: cause, Remedy: "name the folder that has a model file for each scenario"}
	}
	models := pickModels(all, path, root, warn)
	if len(models) == 0 {
		return nil, "", &fault.Input{File: path, Cause: "there is no LP or MPS file here", Remedy: "check the path, and end the files' names in .lp or .mps"}
	}
	if err := limits.CheckScenarios(path, float64(len(models))); err != nil {
		return nil, "", err
	}
	if duplicate, original := listing.Copy(models); duplicate != "" {
		warn(warning.StaleFiles, fmt.Sprintf("%s is named like a copy of %s, and is read as a scenario of its own.\nRemove or rename it.", duplicate, fault.Quote(filepath.Base(original))))
	}
	sources = withoutTwins(models, warn)
	name(sources, root)
	slices.SortFunc(sources, func(a, b source) int { return cell.Natural([]byte(a.name), []byte(b.name)) })
	return sources, root, checkPairs(sources, all)
}

// pickModels takes the models at the top of a folder, and those of its subfolders only if there are none.
func pickModels(all []listing.File, path, root string, warn warning.Func) (models []listing.File) {
	top := func(f listing.File) bool { return modelName.MatchString(f.Path) && filepath.Dir(f.Path) == root }
	flat := filepath.Clean(path) == root && slices.ContainsFunc(all, top)
	var skipped []string
	for _, f := range all {
		switch isModel := modelName.MatchString(f.Path); {
		case isModel && (!flat || top(f)):
			models = append(models, f)
		case isModel, disguised.MatchString(filepath.Base(f.Path)):
			skipped = append(skipped, f.Path)
		}
	}
	if len(skipped) > 0 && len(models) > 0 {
		warn(warning.SkippedFiles, fmt.Sprintf("%s: files that look like models are left out (%d in all).\nOne is %s.\nIf they are scenarios, put them beside the others as .lp or .mps. If not, move them away.",
			path, len(skipped), fault.Quote(skipped[0])))
	}
	return models
}

// withoutTwins takes one file for each scenario. mpi-sppy writes both LP and MPS, and lists the names of the first.
func withoutTwins(models []listing.File, warn warning.Func) (sources []source) {
	at := make(map[string]int)
	var twins []int
	for _, f := range models {
		k, known := at[stem(f.Path)]
		if !known {
			s := source{model: f.Path}
			if _, err := os.Stat(stem(f.Path) + treeSuffix); err == nil {
				s.tree = stem(f.Path) + treeSuffix
			}
			at[stem(f.Path)], sources = len(sources), append(sources, s)
			continue
		}
		if strings.EqualFold(filepath.Ext(f.Path), ".lp") {
			sources[k].model = f.Path
		}
		if sources[k].tree == "" {
			twins = append(twins, k)
		}
	}
	if len(twins) > 0 {
		warn(warning.StaleFiles, fmt.Sprintf("%s is read, and a file of the same name in another format is not (%d in all).\nRemove those, or pick one format with a glob.", sources[twins[0]].model, len(twins)))
	}
	return sources
}

// name calls each scenario after its file, or after its folder if the files' names are all the same.
func name(sources []source, root string) {
	first := filepath.Base(stem(sources[0].model))
	same := len(sources) > 1 && !slices.ContainsFunc(sources, func(s source) bool { return filepath.Base(stem(s.model)) != first })
	for k := range sources {
		path := stem(sources[k].model)
		if same {
			path = filepath.Dir(path)
		}
		if relative, err := filepath.Rel(root, path); err == nil {
			path = relative
		}
		sources[k].name = filepath.ToSlash(path)
	}
}

// checkPairs demands a tree file for every model or for none, and a model for every tree file.
func checkPairs(sources []source, all []listing.File) error {
	with := slices.IndexFunc(sources, func(s source) bool { return s.tree != "" })
	if without := slices.IndexFunc(sources, func(s source) bool { return s.tree == "" }); with >= 0 && without >= 0 {
		return &fault.Input{
			File: sources[without].model, Remedy: "write the folder again, or remove the file if it is no scenario",
			Cause: fmt.Sprintf("there is no %s beside it, though %s has one", filepath.Base(stem(sources[without].model))+treeSuffix, filepath.Base(sources[with].model)),
		}
	}
	stems := make(map[string]bool)
	for _, f := range all {
		stems[stem(f.Path)] = true
	}
	for _, f := range all {
		if path, ok := strings.CutSuffix(f.Path, treeSuffix); ok && !stems[path] {
			return &fault.Input{File: f.Path, Cause: "there is no model file for this scenario", Remedy: "write the folder again, or remove the file if it is stale"}
		}
	}
	return nil
}
