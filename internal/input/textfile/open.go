// Package textfile turns a text file, as other tools save it, into UTF-8 with
// "\n" line endings. It undoes gzip, byte-order marks, UTF-16, UTF-32,
// Windows-1252, CRLF, CR and Ctrl-Z, and enforces the limits on size and line
// length. What is wrong with a file is reported as a [*fault.Input].
package textfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

// Open returns the text of a file. Errors from Read may be faults too.
func Open(path string) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, openFault(path, err)
	}
	if err := inspect(file, path); err != nil {
		_ = file.Close() // Nothing was written.
		return nil, err
	}
	return opened{NewReader(file, path), file}, nil
}

type opened struct {
	io.Reader
	io.Closer
}

func openFault(path string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return &fault.Input{File: path, Cause: "no such file", Remedy: missingRemedy(path)}
	case errors.Is(err, fs.ErrPermission):
		return &fault.Input{File: path, Cause: "no permission to read the file", Remedy: "change its permissions"}
	case errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, syscall.ELOOP), errors.Is(err, syscall.EINVAL):
		return &fault.Input{File: path, Cause: errors.Unwrap(err).Error(), Remedy: "check the path"}
	}
	return err
}

// inspect refuses what can be refused before a parser spends memory on it. A
// gzipped file is decompressed once for that, which is cheap beside parsing.
func inspect(file *os.File, path string) error {
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return &fault.Input{File: path, Cause: "this is a folder, not a file", Remedy: "name a file inside it"}
	case !info.Mode().IsRegular():
		return nil
	}
	if err := limits.CheckText(path, info.Size(), 0); err != nil {
		return err
	}
	content, compressed, err := decompress(io.NewSectionReader(file, 0, info.Size()), path, info.Size())
	if err == nil && compressed {
		_, err = io.Copy(io.Discard, content)
	}
	return err
}
