package lp_test

import (
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/lp"
)

const sample = `\ A comment
Maximize
 profit: 3 x + 2 y - z + 7
   + [ - 2 x ^ 2 - 1 x * y ] / 2
Subject To
 wood: 2 x + 0.5 z <= 10
 orders: 1 <= y + z <= 5
 x - z = 0
Bounds
 0 <= x <= 4
 z free
Generals
 y
End
`

const described = `max 7
wood [-Inf 10]
orders [1 5]
c3 [0 0]
x [0 4] cost 3 wood:2 c3:1 *x:-2 *y:-0.5
y [0 +Inf] cost 2 integer orders:1 *x:-0.5
z [-Inf +Inf] cost -1 wood:0.5 orders:1 c3:-1
`

var read = trial.Reader(lp.Read)

func TestLayouts(t *testing.T) {
	for name, text := range trial.Layouts(sample) {
		read.Check(t, name, text, described)
	}
}

func TestOtherWaysToSayTheSame(t *testing.T) {
	for name, edits := range map[string][]string{
		"a term on each line": {"Maximize", "\\* model *\\\nmax", "Subject To", "s.t.", ": ", ":\n+", " + ", "\n+", " <= 10", "\n<= 10", "End", "end"},
		"no blanks":           {" ", "", "SubjectTo", "ST", "zfree", "-inf<=z<=+inf"},
		"keyword and content": {"Maximize\n", "MAXIMISE ", "Subject To\n", "such  that ", "Generals\n", "Integers "},
		"doubled signs":       {"- z + 7", "+ -1 z - -7", "] / 2", "]/2"},
		"split terms":         {"3 x", "x + 2 * x", "0.5 z", "z - 0.5 z", "- 1 x * y", "- .5 x * y - 5e-1 y * x"},
		"negated bracket":     {"+ [ - 2 x ^ 2 - 1", "- [ 2 x^2 +"},
		"constant on left":    {"0.5 z <= 10", "0.5 z + 1 =< 11"},
		"falling range":       {"1 <= y + z <= 5", "5 >= y + z >= 1"},
		"bounds apart":        {"0 <= x <= 4", "x >= 0 4 >= x", "z free", "z >= -Infinity\n z <= 1e+30"},
		"spaced label":        {"wood:", "wood :"},
		"rows on one line":    {"10\n", "10"},
		"lazy rows":           {" x - z", "Lazy Constraints\n x - z"},
		"empty sections":      {"End", "Binaries\nSemi-Continuous\nSOS\nEnd\n\\ done"},
	} {
		read.Check(t, name, trial.Edit(t, sample, edits...), described)
	}
}

func TestNames(t *testing.T) {
	for _, name := range []string{"flow[New_York,-1]", "a(b_c)", "p(2030-01-0112:00:00,gas)#7", "y#1.2", "e1", "E", "info", "max", "bin", "end", "st", "free", "größe", "a/b"} {
		read.Check(t, name, trial.Edit(t, sample, " y", " "+name), trial.Edit(t, described, "y", name))
	}
	for _, name := range []string{"1", "row-1", "cap[a:b]", "cap(12:00)#3", "bounds", "end"} {
		read.Check(t, name, trial.Edit(t, sample, "wood", name), trial.Edit(t, described, "wood", name))
	}
}

func TestDegenerateStatements(t *testing.T) {
	read.Check(t, "empty", "min\nobj:\nst\na: >= -1\nb: 0 <= 2\nc: -inf <= x <= 3\nd: 1 <= x <= inf\nbounds\nx <= -1\nw = 2\nv free\nbinary\nv\nend",
		"min 0\na [-1 +Inf]\nb [-Inf 2]\nc [-Inf 3]\nd [1 +Inf]\nx [0 -1] cost 0 c:1 d:1\nw [2 2] cost 0\nv [0 1] cost 0 integer\n")
}

func TestRefusals(t *testing.T) {
	read.CheckRefusals(t, sample, map[string][]string{
		"semi-continuous":                  {"End", "Semi-Continuous\n x\nEnd"},
		"f:15: special ordered sets":       {"End", "SOS\n s: S1:: x:1 y:2\nEnd"},
		"f:8: special ordered sets":        {"x - z = 0", "s: S2:: x:1 y:2"},
		"indicator rows":                   {"x - z = 0", "i: y = 1 -> x <= 0"},
		"quadratic rows":                   {"x - z = 0", "q: x + [ x ^ 2 ] <= 1"},
		"general constraints":              {"End", "General Constraints\n g: x = MAX ( y , z )\nEnd"},
		"multiple objectives":              {"Maximize", "Maximize multi-objectives"},
		"expected / 2":                     {"] / 2", "]"},
		"a square or a product":            {"x ^ 2", "x ^ 3"},
		"expected a linear term":           {"3 x", "3 x * y"},
		"f:3: expected a sign":             {"+ 2 y", "2 y"},
		"f:6: expected the end of the row": {"<= 10", "<= 10 y"},
		`found ",5"`:                       {"<= 10", "<= 10,5"},
		"without a comma":                  {"0.5", "0,5"},
		"f:6: a coefficient":               {"0.5", "1e999"},
		"f:3: a coefficient":               {"+ 7", "+ nan"},
		"add up to more":                   {"3 x", "1e308 x + 1e308 x"},
		"two rows are named":               {"orders", "wood"},
		"point the same way":               {"z <= 5", "z >= 5"},
		"no room":                          {"z <= 5", "z <= 0"},
		"infinite right-hand side":         {"= 0", "= inf"},
		"infinite bound":                   {"z free", "z >= inf"},
		"a relation or free":               {"Bounds", "Bounds\n Bonds"},
		"follows End":                      {"Bounds", "End\nBounds"},
		"Minimize or Maximize":             {"Maximize", "NAME mill"},
		"without End":                      {"End", ""},
	})
}

func TestTruncations(t *testing.T) { read.CheckTruncations(t, sample) }

func TestPublicModelsHaveTheirOptimum(t *testing.T) {
	folder := trial.Corpus(t, "data", "blocks")
	for _, row := range trial.Expected(t, folder) {
		for word := range strings.FieldsSeq(trial.Text(t, folder+"/"+row[0])) {
			if !strings.HasSuffix(word, ".lp") {
				continue
			}
			m, err := lp.ReadFile(folder + "/" + word)
			if err != nil {
				t.Fatal(err)
			}
			trial.CheckOptimum(t, m, row[1], "-dualS")
		}
	}
}

func FuzzRead(f *testing.F) {
	read.Fuzz(f, sample, "min\nobj:\n+1 a[1,-2]\ns.t.\nc: >= -inf\nbounds\n-1e30 <= b\nbinary\nb\nend")
}
