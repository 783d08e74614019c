package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/phedge/phedge/internal/base/fault"
)

// binaryFormats are the files most often given in place of text.
var binaryFormats = []struct{ magic, kind, remedy string }{
	{"PK\x03\x04", "a zip archive or an Excel workbook", "unpack it, or save it as text"},
	{"\xd0\xcf\x11\xe0", "an Office file of the old kind, or one with a password", "save it as text or, if it is a table, as .xlsx without a password"},
	{"PAR1\x15", "a Parquet file", "name a text file here"},
	{"\x1f\x8b", "compressed twice", "decompress it first"},
	{"BZh91AY", "compressed with bzip2", "decompress it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz", "decompress it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd", "decompress it, or use gzip"},
}

// narrow turns UTF-16 and UTF-32 into UTF-8, and leaves other text alone.
func narrow(r io.Reader, name string) (io.Reader, error) {
	const sample = 512
	buffered := bufio.NewReaderSize(r, sample)
	head, err := buffered.Peek(sample)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, format := range binaryFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) {
			return nil, &fault.Input{File: name, Cause: "the file is " + format.kind + ", not text", Remedy: format.remedy}
		}
	}
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(buffered), nil
	}
	return buffered, nil
}

// wideEncoding goes by the byte-order mark or, without one, by the zero that
// is every other byte of Latin text in UTF-16.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for k, b := range head {
		if b == 0 {
			zeros[k%2]++
		}
	}
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	mostly := func(side int) bool { return zeros[side] > len(head)/8 && zeros[side] > 8*zeros[1-side] }
	switch {
	case marked("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case marked("\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case marked("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
