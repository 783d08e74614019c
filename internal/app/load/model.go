package load

import (
	"io"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

func readModelFile(path string, warn func(string)) (*model.Model, error) {
	m, err := textfile.Parse(path, func(r io.Reader, name string) (*model.Model, error) {
		switch text, isLP, err := textfile.IsLP(r, name); {
		case err != nil:
			return nil, err
		case isLP:
			return lp.Read(text, name)
		default:
			return mps.Options{Warn: warn}.Read(text, name)
		}
	})
	if err == nil && len(m.Variables) == 0 {
		return nil, &fault.Input{File: path, Cause: "the model has no variables", Remedy: "check that it was written in full"}
	}
	return m, err
}
