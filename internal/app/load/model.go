package load

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/phedge/phedge/internal/app/modelset"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

// readModelFile is a [modelset.ReadModel].
func readModelFile(path string, warn func(string)) (m *model.Model, head []byte, err error) {
	m, err = textfile.Parse(path, func(r io.Reader, name string) (*model.Model, error) {
		buffered := bufio.NewReader(r)
		start, err := buffered.Peek(modelset.HeadBytes)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		head = slices.Clone(start)
		switch text, isLP, err := textfile.IsLP(buffered, name); {
		case err != nil:
			return nil, err
		case isLP:
			return lp.Read(text, name)
		default:
			return mps.Options{Warn: warn}.Read(text, name)
		}
	})
	if err == nil && len(m.Variables) == 0 {
		return nil, nil, &fault.Input{File: path, Cause: "the model has no variables", Remedy: "check that it was written in full"}
	}
	return m, head, err
}
