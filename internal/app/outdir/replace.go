package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
)

// resultFiles has the summary first: it leaves first and arrives last, so a
// folder that has one holds the whole of one run.
var resultFiles = []string{Summary, Report, Decisions, Prices, History, Costs, Tangents, Reduction}

// The folders in the work folder. A replacement goes in four steps:
//
//  1. the new files are written to staged;
//  2. the earlier ones move to earlier;
//  3. staged is renamed arriving;
//  4. the new files move in, and the summary's move commits them.
//
// Which folders exist tells settle how far it got.
const (
	staged   = "staged"
	earlier  = "earlier"
	arriving = "arriving"
)

// Replace has write put result files, the summary among them, into an empty
// folder, and then swaps them for all the earlier ones. If anything fails, the
// earlier ones stay. Every process must call it.
func (f *Folder) Replace(write func(folder string) error) error {
	err := parallel.OnFirst(f.Cluster, func() error {
		return errors.Join(os.MkdirAll(f.work(staged), 0o777), os.MkdirAll(f.work(earlier), 0o777))
	})
	if err == nil {
		err = parallel.Agree(f.Cluster, write(f.work(staged)))
	}
	if err == nil {
		err = parallel.OnFirst(f.Cluster, f.swap)
	}
	unsettled := parallel.OnFirst(f.Cluster, f.settle)
	switch {
	case err == nil:
		return nil // what is left of the earlier results goes with the next settle
	case unsettled != nil:
		return fmt.Errorf("%s: cannot write the results: %w; the next run restores any earlier ones from %s", f.Path, err, f.work(earlier))
	}
	return fmt.Errorf("%s: cannot write the results: %w; any earlier ones are untouched", f.Path, err)
}

func (f *Folder) swap() error {
	if _, err := os.Stat(f.work(staged, Summary)); err != nil {
		return err
	}
	if err := f.moveOut(f.work(earlier)); err != nil {
		return err
	}
	if err := f.rename(f.work(staged), f.work(arriving)); err != nil {
		return err
	}
	SyncFolder(f.work())
	return f.moveIn(f.work(arriving))
}

// settle completes a replacement that was committed, and undoes any other. It
// can itself be cut short and run again.
func (f *Folder) settle() error {
	started, err := exists(f.work(arriving))
	if err != nil {
		return err
	}
	pending, err := exists(f.work(arriving, Summary))
	if err != nil {
		return err
	}
	switch {
	case pending:
		if err = f.moveOut(f.work(arriving)); err == nil {
			err = f.rename(f.work(arriving), f.work(staged))
		}
	case started:
		err = os.RemoveAll(f.work(earlier))
	}
	if err != nil {
		return err
	}
	// The staged files go first, to make room on a full disk.
	if err := errors.Join(os.RemoveAll(f.work(staged)), os.RemoveAll(f.work(arriving))); err != nil {
		return err
	}
	return f.moveIn(f.work(earlier))
}

// moveOut takes away the results of the summary that is in the folder, or has yet to arrive.
func (f *Folder) moveOut(to string) error {
	return f.move(slices.Concat(resultFiles, listedCopies(f.Path, to)), f.Path, to)
}

func (f *Folder) moveIn(from string) error {
	names := slices.Concat(resultFiles, allCopies)
	slices.Reverse(names)
	return f.move(names, from, f.Path)
}

// move moves those of the named files that exist.
func (f *Folder) move(names []string, from, to string) error {
	moved := false
	for _, name := range names {
		found, err := exists(filepath.Join(from, name))
		if found {
			err, moved = f.rename(filepath.Join(from, name), filepath.Join(to, name)), true
		}
		if err != nil {
			return err
		}
	}
	if moved {
		SyncFolder(to)
	}
	return nil
}

func exists(path string) (bool, error) {
	_, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}
