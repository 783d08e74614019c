package load

import (
	"bufio"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/textfile"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

func readModelFile(path string) (*model.Model, error) {
	m, err := textfile.Parse(path, func(r io.Reader, name string) (*model.Model, error) {
		const headBytes = 16 << 10
		text := bufio.NewReaderSize(r, headBytes)
		head, err := text.Peek(headBytes)
		if err != nil && err != io.EOF {
			return nil, err
		}
		if isLP(name, head) {
			return lp.Read(text, name)
		}
		return mps.Read(text, name)
	})
	if err == nil && len(m.Variables) == 0 {
		return nil, &fault.Input{File: path, Cause: "the model has no variables", Remedy: "check that it was written in full"}
	}
	return m, err
}

// isLP tells the format by its first word or comment mark, and failing that by the
// file's name.
func isLP(name string, head []byte) bool {
	starts := func(words ...string) bool {
		text := strings.ToLower(strings.TrimSpace(string(head)))
		return slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(text, word) })
	}
	switch {
	case starts(`\`, "min", "max"):
		return true
	case starts("*", "name", "rows", "objsense"):
		return false
	}
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) == ".lp"
}
