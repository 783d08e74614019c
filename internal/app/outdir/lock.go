package outdir

import (
	"errors"
	"os"
	"syscall"

	"github.com/gofrs/flock"
)

var errBusy = errors.New("the lock is taken")

// acquire takes the operating system's lock on a file, which ends with its
// process. On a file system without locks, the result is not locked.
func acquire(path string) (*flock.Flock, error) {
	// A holder removes the file as it leaves, and a lock on a removed file keeps
	// nobody out, so that case is tried again.
	for range 10 {
		file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		held, err := file.TryLock()
		switch {
		case errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK):
			return file, nil
		case err != nil:
			return nil, err
		case !held:
			return nil, errBusy
		}
		locked, err := file.Stat()
		if err != nil {
			return nil, errors.Join(err, file.Unlock())
		}
		if named, err := os.Stat(path); err == nil && os.SameFile(locked, named) {
			return file, nil
		}
		if err := file.Unlock(); err != nil {
			return nil, err
		}
	}
	return nil, errBusy
}

func release(lock *flock.Flock) error {
	removed := os.Remove(lock.Path()) == nil
	err := lock.Unlock()
	if !removed {
		// Windows removes no open file. If this fails too, the next run has it.
		_ = os.Remove(lock.Path())
	}
	return err
}
