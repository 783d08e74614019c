package dec_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/dec"
	"github.com/phedge/phedge/model"
)

const sample = `\\ A comment
PRESOLVED
0
NBLOCKS
2
BLOCK 1
south
north
BLOCK 2
east
7
MASTERCONSS
budget
`

func read(text string) (*dec.Structure, error) {
	m := &model.Model{Rows: []model.Row{{Name: "budget"}, {Name: "north"}, {Name: "south"}, {Name: "east"}, {Name: "7"}, {Name: "a b"}}}
	return dec.Read(strings.NewReader(text), "f", m)
}

func TestWaysToSayTheSame(t *testing.T) {
	texts := trial.Layouts(sample)
	for name, edits := range map[string][]string{
		"no master":          {"MASTERCONSS\nbudget\n", ""},
		"from 0":             {"BLOCK 1", "BLOCK 0", "BLOCK 2", "block 1"},
		"one line":           {"\\\\ A comment", "", "\n", " "},
		"a name with blanks": {"budget", "a b"},
		"variables":          {"MASTERCONSS", "LINKINGVARS\nx\nCONSDEFAULTMASTER 1\nMASTERCONSS"},
		"an empty block":     {"NBLOCKS\n2", "NBLOCKS 3\nBLOCK 3"},
	} {
		texts[name] = trial.Edit(t, sample, edits...)
	}
	for name, text := range texts {
		if s, err := read(text); err != nil || fmt.Sprint(*s) != "{[[1 2] [3 4]] [0 5]}" {
			t.Errorf("%s: %v, %v", name, s, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for message, text := range map[string]string{
		`f:8: the model has no row "nort"; did you mean "north"?`: trial.Edit(t, sample, "north", "nort"),
		`"north" is in two sections`:                              sample + "north",
		"presolved":                                               trial.Edit(t, sample, "0", "1"),
		"NBLOCKS is 2, but the file lists 1":                      sample[:strings.Index(sample, "BLOCK 2")],
		"before the number after BLOCK":                           sample + "BLOCK",
		`BLOCK is followed by "two"`:                              trial.Edit(t, sample, "BLOCK 2", "BLOCK two"),
		`"ROWS" is not a section`:                                 "ROWS",
		"no block has any row":                                    "",
	} {
		_, err := read(text)
		trial.CheckFault(t, err, message)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := read(text)
		if err != nil {
			trial.CheckFault(t, err)
			return
		}
		rows := slices.Concat(append(s.Blocks, s.Linking)...)
		if slices.Sort(rows); !slices.Equal(rows, []int{0, 1, 2, 3, 4, 5}) {
			t.Errorf("%v does not hold each row once", s)
		}
	})
}
