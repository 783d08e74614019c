package modelset

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/model"
)

func readLP(path string, _ func(string)) (*model.Model, []byte, error) {
	m, err := lp.ReadFile(path)
	return m, nil, err
}

func readTexts(t testing.TB, texts ...string) (s *Set, warnings string, err error) {
	folder := t.TempDir()
	for k, text := range texts {
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprintf("s%d.lp", k)), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s, err = Read(t.Context(), folder, 2, readLP, func(_ warning.Code, message string) { warnings += message })
	return s, warnings, err
}

// ring is a model of rows on three neighbours each, under the names that name gives.
func ring(size int, name func(j int) string, rowName func(i int) string, rhs func(i int) int) string {
	var text strings.Builder
	text.WriteString("min\n")
	for j := range size {
		fmt.Fprintf(&text, " + %d %s\n", 1+j%7, name(j))
	}
	text.WriteString("st\n")
	for i := range size {
		if label := rowName(i); label != "omit" {
			fmt.Fprintf(&text, " %s %s + 2 %s + 3 %s >= %d\n", label, name(i), name((i+1)%size), name((i+2)%size), rhs(i))
		}
	}
	return text.String() + "end\n"
}

func serial(j int) string   { return fmt.Sprint("x", j) }
func labelled(i int) string { return fmt.Sprintf("need(%d):", i) }
func rising(i int) int      { return i }

func TestNumberedVariables(t *testing.T) {
	const size = 60
	first, order := ring(size, serial, labelled, rising), rand.New(rand.NewPCG(1, 2)).Perm(size)
	if _, warnings, err := readTexts(t, first, ring(size, serial, labelled, func(i int) int { return 2*i + 1 })); err != nil || warnings != "" {
		t.Errorf("the same numbering gives %v and %q", err, warnings)
	}
	if _, _, err := readTexts(t, first, ring(size, func(j int) string { return serial(order[j]) }, labelled, rising)); !strings.Contains(fmt.Sprint(err), "cannot be matched") {
		t.Errorf("another numbering gives %v", err)
	}
	slipped := ring(size, func(j int) string { return serial(j + 2*(j/45)) }, labelled, rising)
	if _, warnings, err := readTexts(t, first, slipped); err != nil || !strings.Contains(warnings, "may number their variables") {
		t.Errorf("a numbering that slips gives %v and %q", err, warnings)
	}
}

func TestUnnamedRowsMatchByContent(t *testing.T) {
	without := func(gone int) func(int) string {
		return func(i int) string { return map[bool]string{true: "omit"}[i == gone] }
	}
	s, warnings, err := readTexts(t, ring(40, serial, without(-1), rising), ring(40, serial, without(5), rising))
	if err != nil || warnings != "" || len(s.places) != 4 {
		t.Fatalf("got %v and %q; want the three terms and the right-hand side of one row to differ", err, warnings)
	}
}

func FuzzReadRoute(f *testing.F) {
	f.Add(`{"scenarioData": {"scenProb": 0.5}, "treeData": {"nodes": {"ROOT_1": {"serialNumber": 1, "condProb": 0.5, "nonAnts": ["y"]}, "ROOT": {"nonAnts": ["x"]}}}}`)
	f.Add(`{"scenarioData": {"scenProb": "uniform"}, "treeData": {"nodes": {"a": {"nonAnts": []}, "b": null}}}`)
	f.Add(strings.Repeat("[", 20000))
	f.Fuzz(func(t *testing.T, text string) {
		r, err := readRoute(strings.NewReader(text), "f")
		if input, ok := errors.AsType[*fault.Input](err); err != nil {
			if !ok || input.Remedy == "" {
				t.Fatalf("%v is no complete fault of the input", err)
			}
			return
		}
		own := &member{route: r}
		if _, err := newListed().note(own, &model.Model{}, own); err != nil || r.probability != nil && *r.probability > 1 {
			t.Fatalf("a route that was read gives %v", err)
		}
	})
}

type blanks struct{}

func (blanks) Read(p []byte) (int, error) { return copy(p, strings.Repeat(" ", len(p))), nil }

func TestEndlessTreeFile(t *testing.T) {
	if _, err := readRoute(blanks{}, "f"); !strings.Contains(fmt.Sprint(err), "limit of 64 MiB") {
		t.Error(err)
	}
}
