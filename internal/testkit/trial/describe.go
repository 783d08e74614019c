package trial

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
)

// Describe states a model in a few lines, for comparison with what a test expects.
func Describe(m *model.Model) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s %g\n", [...]string{"min", "max"}[m.Sense], m.Constant+0)
	for _, row := range m.Rows {
		lower, upper := row.Bounds()
		fmt.Fprintf(&text, "%s [%g %g]\n", row.Name, lower+0, upper+0)
	}
	for j, v := range m.Variables {
		fmt.Fprintf(&text, "%s [%g %g] cost %g", v.Name, v.Lower+0, v.Upper+0, v.Cost+0)
		if v.Integer {
			text.WriteString(" integer")
		}
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			fmt.Fprintf(&text, " %s:%g", m.Rows[i].Name, values[k]+0)
		}
		others, values := m.Quadratic.Column(j)
		for k, i := range others {
			fmt.Fprintf(&text, " *%s:%g", m.Variables[i].Name, values[k]+0)
		}
		text.WriteString("\n")
	}
	return text.String()
}

// Reader is the Read function of a model format.
type Reader func(r io.Reader, name string) (*model.Model, error)

// Check compares the model in a text with a description.
func (read Reader) Check(t testing.TB, name, text, want string) {
	t.Helper()
	m, err := read(strings.NewReader(text), name)
	if err != nil {
		t.Error(err)
	} else if got := Describe(m); got != want {
		t.Errorf("%s: got\n%swant\n%s", name, got, want)
	}
}

// CheckRefusals checks, for each message, that the edits of text bring it about.
func (read Reader) CheckRefusals(t *testing.T, text string, edits map[string][]string) {
	t.Helper()
	for message, pairs := range edits {
		t.Run(message, func(t *testing.T) {
			_, err := read(strings.NewReader(Edit(t, text, pairs...)), "f")
			CheckFault(t, err, message)
		})
	}
}

// CheckTruncations checks that a text is refused wherever it is cut.
func (read Reader) CheckTruncations(t *testing.T, text string) {
	t.Helper()
	for n := range len(strings.TrimSpace(text)) {
		_, err := read(strings.NewReader(text[:n]), fmt.Sprint("cut at ", n))
		CheckFault(t, err)
	}
}

// Fuzz checks that any text gives a fault, or a model that survives being
// written as MPS and read again.
func (read Reader) Fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(strings.NewReader(text), "f")
		if err != nil {
			CheckFault(t, err)
			return
		}
		CheckRoundTrip(t, m)
	})
}

// CheckRoundTrip checks that MPS keeps all of a model but the names that it
// cannot hold, which it changes in m.
func CheckRoundTrip(t testing.TB, m *model.Model) {
	t.Helper()
	var text strings.Builder
	if err := mps.Write(&text, m); err != nil {
		t.Fatal(err)
	}
	variables, rows := mps.Names(m)
	for j, name := range variables {
		m.Variables[j].Name = name
	}
	for i, name := range rows {
		m.Rows[i].Name = name
	}
	Reader(mps.Read).Check(t, "round trip", text.String(), Describe(m))
}
