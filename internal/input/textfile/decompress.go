package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"

	"github.com/klauspost/compress/gzip"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

const chunkBytes = 64 << 10

// decompress returns the bytes of r, gunzipped if they start with gzip's magic
// number. stored is the size of r, or 0 if that is unknown.
func decompress(r io.Reader, name string, stored int64) (content io.Reader, compressed bool, err error) {
	buffered := bufio.NewReaderSize(r, chunkBytes)
	head, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	if !bytes.Equal(head, []byte{0x1f, 0x8b}) {
		return &metered{source: buffered, name: name}, false, nil
	}
	unzipped, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, true, gzipFault(name, err)
	}
	return &metered{source: unzipped, name: name, stored: stored, compressed: true}, true, nil
}

// metered enforces the limit on size, and explains a failure to decompress.
type metered struct {
	source       io.Reader
	name         string
	size, stored int64
	compressed   bool
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.source.Read(p)
	m.size += int64(n)
	if refusal := limits.CheckText(m.name, m.size, m.stored); refusal != nil {
		return 0, refusal
	}
	if err != nil && !errors.Is(err, io.EOF) && m.compressed {
		err = gzipFault(m.name, err)
	}
	return n, err
}

func gzipFault(name string, err error) error {
	if _, system := errors.AsType[*fs.PathError](err); system {
		return err
	}
	cause := "the gzip data are damaged (" + err.Error() + ")"
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		cause = "the gzip file is truncated"
	}
	return &fault.Input{File: name, Cause: cause, Remedy: "copy or compress it again"}
}
