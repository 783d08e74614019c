package outdir

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
)

// A copy is a result table in another format. A user may well keep a prices.csv of
// their own in the folder, so a copy counts as a result only if a summary lists it.

// CopyName returns the name of a table's copy with that extension.
func CopyName(table, extension string) string {
	return strings.TrimSuffix(table, filepath.Ext(table)) + extension
}

func copyNames(extensions []string, further ...string) (names []string) {
	for _, extension := range extensions {
		for _, table := range append([]string{Decisions, Prices, History, Costs}, further...) {
			names = append(names, CopyName(table, extension))
		}
	}
	return names
}

var allCopies = copyNames([]string{".csv", ".xlsx"}, Reduction)

// listedCopies returns the copies of the first of these folders that has a summary.
func listedCopies(folders ...string) []string {
	for _, folder := range folders {
		if text, err := os.ReadFile(filepath.Join(folder, Summary)); err == nil {
			var summary struct {
				Tables []string `json:"tables"`
			}
			_ = json.Unmarshal(text, &summary) // What is no summary lists nothing.
			return slices.DeleteFunc(summary.Tables, func(name string) bool { return !slices.Contains(allCopies, name) })
		}
	}
	return nil
}

// CheckCopies refuses to write copies with these extensions over files that no run wrote.
// further names the tables that the run has beyond those of every tree.
func (f *Folder) CheckCopies(extensions []string, further ...string) error {
	if len(extensions) == 0 {
		return nil
	}
	listed := listedCopies(f.Path)
	for _, name := range copyNames(extensions, further...) {
		path := filepath.Join(f.Path, name)
		if found, _ := exists(path); found && !slices.Contains(listed, name) {
			return &fault.Input{File: path, Cause: "`tables` would replace this file, which is no result of the last run", Remedy: "move it, or choose another output folder"}
		}
	}
	return nil
}
