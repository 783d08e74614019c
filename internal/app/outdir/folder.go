// Package outdir keeps a run's output folder: it locks it, and replaces the
// results in it as a set.
package outdir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
)

// The result files.
const (
	Summary   = "summary.json"
	Decisions = "decisions.parquet"
	Prices    = "prices.parquet"
	History   = "history.parquet"
	Costs     = "costs.parquet"
	Tangents  = "tangents.parquet"
	Reduction = "reduction.parquet"
	Report    = "report.html"
)

// Folder is an output folder that this run alone may write.
type Folder struct {
	Path string
	// Cluster is the processes that share the folder.
	Cluster parallel.Communicator
	// Warning is not empty if the file system has no locks, so that a second
	// run cannot be kept out.
	Warning string

	lock    *flock.Flock
	created bool
	// rename is os.Rename, but for tests that fail or crash at each step.
	rename func(from, to string) error
}

// Open creates the folder if need be, locks it, undoes a replacement that a
// crash cut short, and makes sure that every process can write to it. Every
// process must call it.
func Open(path string, cluster parallel.Communicator) (*Folder, error) {
	f := &Folder{Path: path, Cluster: cluster, rename: os.Rename}
	err := parallel.OnFirst(cluster, f.claim)
	if err == nil {
		err = parallel.Agree(cluster, f.probe())
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Close releases the folder, and removes it if Open made it and it is empty.
// It involves no other process.
func (f *Folder) Close() error {
	var err error
	if f.lock != nil {
		err = f.settle()
		if err == nil {
			err = os.RemoveAll(f.work())
		}
		err, f.lock = errors.Join(err, release(f.lock)), nil
	}
	if f.created {
		_ = os.Remove(f.Path) // fails, as it should, unless the folder is empty
		f.created = false
	}
	return err
}

func (f *Folder) claim() error {
	info, err := os.Stat(f.Path)
	if err == nil && !info.IsDir() {
		return &fault.Input{File: f.Path, Cause: "the output is a file, not a folder", Remedy: "name a folder"}
	}
	f.created = err != nil
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return f.unwritable(err)
	}
	f.lock, err = acquire(filepath.Join(f.Path, ".phedge.lock"))
	switch {
	case errors.Is(err, errBusy):
		f.created = false
		return fmt.Errorf("%s: another run is writing to this output folder; wait for it to end, or choose another folder", f.Path)
	case err != nil:
		return f.unwritable(err)
	case !f.lock.Locked():
		f.Warning = f.Path + ": this file system has no locks, so nothing keeps a second run out of the output folder"
	}
	for _, name := range resultFiles {
		if info, err := os.Lstat(filepath.Join(f.Path, name)); err == nil && info.IsDir() {
			return &fault.Input{File: filepath.Join(f.Path, name), Cause: "a folder has the name of a result file", Remedy: "move it, or choose another output folder"}
		}
	}
	if err := f.settle(); err != nil {
		return f.unwritable(err)
	}
	return f.unwritable(os.MkdirAll(f.work(), 0o777))
}

// probe writes a block, which an empty file would not need on a full disk. It
// also fails in a process that does not see the folder that rank 0 made.
func (f *Folder) probe() error {
	name := f.work(fmt.Sprintf("probe-%d", f.Cluster.Rank()))
	err := os.WriteFile(name, make([]byte, 4096), 0o666)
	if errors.Is(err, os.ErrNotExist) && f.Cluster.Rank() > 0 {
		return fmt.Errorf("%s: rank %d does not see the output folder; put it on a file system that all ranks share", f.Path, f.Cluster.Rank())
	}
	if err == nil {
		err = os.Remove(name)
	}
	return f.unwritable(err)
}

func (f *Folder) unwritable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: cannot write to the output folder: %w; check its permissions and free space, or choose another", f.Path, err)
}

// work returns a path in the hidden folder where results are staged. It lies
// inside the output folder, which may be a mount point.
func (f *Folder) work(names ...string) string {
	return filepath.Join(append([]string{f.Path, ".phedge"}, names...)...)
}
