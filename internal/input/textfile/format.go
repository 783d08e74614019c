package textfile

import (
	"bufio"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// IsLP tells a model in LP format from one in MPS, by its first word or comment
// mark and failing that by the file's name. It returns the whole text again.
func IsLP(r io.Reader, name string) (text io.Reader, lp bool, err error) {
	const headBytes = 16 << 10
	buffered := bufio.NewReaderSize(NewReader(r, name), headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	first := strings.ToLower(strings.TrimSpace(string(head)))
	starts := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.HasPrefix(first, word) })
	}
	named := filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) == ".lp"
	return cleaned{buffered}, starts(`\`, "min", "max") || named && !starts("*", "name", "rows", "objsense"), nil
}

// cleaned is text that has been through a reader already.
type cleaned struct{ io.Reader }
