package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

func zipped(t *testing.T, text string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return out.String()
}

func saved(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.txt")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readAll(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) }

func TestEveryFormGivesTheSameText(t *testing.T) {
	text := strings.Repeat("Zürich\t5 €\n\nend\n", 5000)
	forms := map[string]string{
		"plain": text, "mark": "\uFEFF" + text, "Ctrl-Z": text + "\x1a",
		"CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
	}
	for name, e := range map[string]encoding.Encoding{
		"Windows-1252":    charmap.Windows1252,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, plain": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, plain": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":        utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":        utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		var err error
		if forms[name], err = e.NewEncoder().String(forms["CRLF"]); err != nil {
			t.Fatal(err)
		}
	}
	for name, form := range forms {
		if got, err := Parse(saved(t, zipped(t, form)), readAll); err != nil || string(got) != text {
			t.Errorf("%s, gzipped: %.20q, %v", name, got, err)
		}
		if got, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(form)), name)); err != nil || string(got) != text {
			t.Errorf("%s, byte by byte: %.20q, %v", name, got, err)
		}
	}
}

func TestFaults(t *testing.T) {
	whole := zipped(t, "some text\n")
	// Gzip members may be joined, so a bomb needs only one to be compressed.
	bomb := func(line string, size int) string {
		return saved(t, strings.Repeat(zipped(t, strings.Repeat(line, 1<<20/len(line))), size>>20+2))
	}
	for want, path := range map[string]string{
		`the folder has "file.txt"`: saved(t, "") + "s",
		"a folder":                  t.TempDir(),
		"truncated":                 saved(t, whole[:len(whole)-3]),
		"damaged":                   saved(t, whole[:len(whole)-5]+"xxxxx"),
		"compressed twice":          saved(t, zipped(t, whole)),
		"Excel":                     saved(t, "PK\x03\x04\x14\x00"),
		":2: the file holds a zero": saved(t, "a fairly long first line\nb\x00\x00"),
		"times the compressed size": bomb("* comment\n", limits.ExpansionFloor),
		":1: the line is longer":    bomb("x", limits.LineBytes),
	} {
		_, err := Parse(path, func(r io.Reader, _ string) (int64, error) { return io.Copy(io.Discard, r) })
		if _, ok := errors.AsType[*fault.Input](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a fault with %q", err, want)
		}
	}
}

func TestLinesKnowWhereTheyAre(t *testing.T) {
	lines := NewLines(strings.NewReader("a\r\n\rb"), "f")
	var got []string
	for lines.Next() {
		got = append(got, lines.Text)
	}
	const want = `f:3: "b" is bad (the file ends within this line, so it may be truncated); mend it`
	if err := lines.Fault("mend it", "%s is bad", lines.Text); strings.Join(got, "|") != "a||b" || lines.Err() != nil || err.Error() != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte("\xef\xbb\xbfa\r\nb\xe9\x1a"))
	f.Add([]byte("\xff\xfea\x00"))
	f.Fuzz(func(t *testing.T, content []byte) {
		text, err := io.ReadAll(NewReader(bytes.NewReader(content), "f"))
		if _, ok := errors.AsType[*fault.Input](err); err != nil && !ok || !utf8.Valid(text) || bytes.ContainsAny(text, "\r\x00\x1a") {
			t.Errorf("got %q, %v", text, err)
		}
	})
}
