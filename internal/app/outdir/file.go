package outdir

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"os"
)

// WriteFile creates a file with what write produces, and returns once that is
// on the disk. On failure the file is removed.
func WriteFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	if err = cmp.Or(write(buffer), buffer.Flush()); err == nil {
		if err = file.Sync(); errors.Is(err, errors.ErrUnsupported) {
			err = nil
		}
	}
	if err = cmp.Or(err, file.Close()); err != nil {
		_ = os.Remove(path) // the first error is the one to report
	}
	return err
}

// SyncFolder puts a folder's renames on the disk before any later ones. Windows
// and some network file systems cannot, and have nothing to offer instead.
func SyncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
