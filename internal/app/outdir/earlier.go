package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// EarlierPlan is the subfolder with the last results that had a plan, while later runs have none.
const EarlierPlan = "earlier-plan"

// KeepEarlierPlan copies the folder's results into [EarlierPlan] if they have a plan,
// and reports whether that then holds one. It involves no other process.
func (f *Folder) KeepEarlierPlan() (bool, error) {
	target := filepath.Join(f.Path, EarlierPlan)
	if hasPlan(f.Path) {
		if err := f.copyResults(target); err != nil {
			return false, fmt.Errorf("%s: cannot keep the earlier plan: %w; the earlier results are untouched", f.Path, err)
		}
	}
	return hasPlan(target), nil
}

func hasPlan(folder string) bool {
	summary, _ := exists(filepath.Join(folder, Summary))
	decisions, _ := exists(filepath.Join(folder, Decisions))
	return summary && decisions
}

// copyResults writes the summary last, so that a folder with one is whole.
func (f *Folder) copyResults(target string) error {
	f.DropEarlierPlan()
	if err := os.MkdirAll(target, 0o777); err != nil {
		return err
	}
	for _, name := range slices.Backward(slices.Concat(resultFiles, listedCopies(f.Path))) {
		if err := copyFile(filepath.Join(f.Path, name), filepath.Join(target, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	SyncFolder(target)
	return nil
}

// copyFile links where the file system can, which takes no room.
func copyFile(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	_ = os.Remove(to) // It may be a link to the source, left by a crash.
	return errors.Join(WriteFile(to, func(w io.Writer) error {
		_, err := io.Copy(w, file)
		return err
	}), file.Close())
}

// DropEarlierPlan removes the results in [EarlierPlan], and the subfolder unless it
// holds more. What it misses does no harm. It involves no other process.
func (f *Folder) DropEarlierPlan() {
	target := filepath.Join(f.Path, EarlierPlan)
	if info, err := os.Lstat(target); err != nil || !info.IsDir() {
		return
	}
	for _, name := range slices.Concat(resultFiles, listedCopies(target)) {
		_ = os.Remove(filepath.Join(target, name))
	}
	_ = os.Remove(target)
}
