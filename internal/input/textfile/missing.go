package textfile

import (
	"os"
	"path/filepath"

	"github.com/phedge/phedge/internal/base/fault"
)

// missingRemedy suggests the neighbour whose name is nearest to a missing file's.
func missingRemedy(path string) string {
	const remedy = "check the path"
	entries, err := os.ReadDir(filepath.Dir(path))
	if err != nil {
		return remedy
	}
	names := make([]string, len(entries))
	for k, entry := range entries {
		names[k] = entry.Name()
	}
	if nearest, ok := fault.Nearest(filepath.Base(path), names); ok && nearest != filepath.Base(path) {
		return remedy + ": the folder has " + fault.Quote(nearest)
	}
	return remedy
}
