// Package outdir keeps a run's output folder: it locks it, and replaces the
// results in it as a set.
package outdir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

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
	Report    = "report.html"
)

// Folder is an output folder that this run alone may write.
type Folder struct {
	// Warning is not empty if the file system has no locks, so that a second
	// run cannot be kept out.
	Warning string

	path    string
	cluster parallel.Communicator
	lock    *lock
	created bool
	// rename is os.Rename, but for tests that fail or crash at each step.
	rename func(from, to string) error
}

// Open creates the folder if need be, locks it, undoes a replacement that a
// crash cut short, and makes sure that every process can write to it. Every
// process must call it; a nil cluster is this process alone.
func Open(path string, cluster parallel.Communicator) (*Folder, error) {
	if cluster == nil {
		cluster = parallel.Alone{}
	}
	f := &Folder{path: path, cluster: cluster, rename: os.Rename}
	err := f.onLeader(f.claim)
	if err == nil {
		err = parallel.Agree(cluster, f.probe())
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Path returns the folder's path.
func (f *Folder) Path() string { return f.path }

// Cluster returns the processes that share the folder.
func (f *Folder) Cluster() parallel.Communicator { return f.cluster }

// Close releases the folder, and removes it if Open made it and it is empty.
// It involves no other process.
func (f *Folder) Close() error {
	var err error
	if f.lock != nil {
		err = f.settle()
		if err == nil {
			err = os.RemoveAll(f.work())
		}
		err, f.lock = errors.Join(err, f.lock.release()), nil
	}
	if f.created {
		_ = os.Remove(f.path) // fails, as it should, unless the folder is empty
		f.created = false
	}
	return err
}

// onLeader runs a step in rank 0 and gives every process its outcome.
func (f *Folder) onLeader(step func() error) error {
	var err error
	if f.cluster.Rank() == 0 {
		err = step()
	}
	return parallel.Agree(f.cluster, err)
}

func (f *Folder) claim() error {
	info, err := os.Stat(f.path)
	if err == nil && !info.IsDir() {
		return &fault.Input{File: f.path, Cause: "the output is a file, not a folder", Remedy: "name a folder"}
	}
	f.created = err != nil
	if err := os.MkdirAll(f.path, 0o777); err != nil {
		return f.unwritable(err)
	}
	f.lock, err = acquire(filepath.Join(f.path, ".phedge.lock"))
	switch {
	case errors.Is(err, errBusy):
		f.created = false
		return fmt.Errorf("%s: another run is writing to this output folder; wait for it to end, or choose another folder", f.path)
	case err != nil:
		return f.unwritable(err)
	case !f.lock.held:
		f.Warning = f.path + ": this file system has no locks, so nothing keeps a second run out of the output folder"
	}
	for _, name := range resultFiles {
		if info, err := os.Lstat(filepath.Join(f.path, name)); err == nil && info.IsDir() {
			return &fault.Input{File: filepath.Join(f.path, name), Cause: "a folder has the name of a result file", Remedy: "move it, or choose another output folder"}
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
	name := f.work(fmt.Sprintf("probe-%d", f.cluster.Rank()))
	err := os.WriteFile(name, make([]byte, 4096), 0o666)
	if errors.Is(err, os.ErrNotExist) && f.cluster.Rank() > 0 {
		return fmt.Errorf("%s: rank %d does not see the output folder; put it on a file system that all ranks share", f.path, f.cluster.Rank())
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
	return fmt.Errorf("%s: cannot write to the output folder: %w; check its permissions and free space, or choose another", f.path, err)
}

// work returns a path in the hidden folder where results are staged. It lies
// inside the output folder, which may be a mount point.
func (f *Folder) work(names ...string) string {
	return filepath.Join(append([]string{f.path, ".phedge"}, names...)...)
}
