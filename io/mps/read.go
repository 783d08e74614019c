// Package mps reads and writes linear and quadratic programs in MPS format.
//
// The reader takes the fixed layout and the free one without being told which,
// plain or gzipped, with the sections OBJSENSE, OBJNAME, RANGES, QUADOBJ and
// QMATRIX. Rows of type N other than the objective are dropped. Whatever a
// [model.Model] cannot hold is refused by name, and so is a file without
// ENDATA, which cannot be told from a truncated one.
package mps

import (
	"io"

	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/internal/mpsparse"
	"github.com/phedge/phedge/model"
)

// ReadFile reads the model in an MPS file.
func ReadFile(path string) (*model.Model, error) {
	return textfile.Parse(path, Read)
}

// Read reads a model in MPS format. The name stands for the file in errors.
func Read(r io.Reader, name string) (*model.Model, error) { return Options{}.Read(r, name) }

// Options adjusts the reading. The zero value is that of [Read].
type Options struct {
	// Warn, if not nil, is told of a reading on which solvers disagree: several sets
	// in BOUNDS, for different variables. Without it such a file is refused.
	Warn func(message string)
}

// Read is the package's [Read] with these options.
func (o Options) Read(r io.Reader, name string) (*model.Model, error) {
	file, err := mpsparse.Parse(r, name, o.Warn)
	if err != nil {
		return nil, err
	}
	return file.Model, nil
}
