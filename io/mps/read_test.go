package mps_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/mps"
)

const sample = `* A comment
NAME          MILL
OBJSENSE
    MAX
ROWS
 L  wood
 N  profit
 G  orders
 E  balance
 N  note
COLUMNS
    desk      profit           3.0     wood             2.0
    desk      note             9.0
    chair     profit           2.0     orders           1.0
    desk      balance          1.0
    scrap     balance         -1.0     wood             0.5
RHS
    RHS       wood            10.0     orders           1.0
    RHS       profit          -7.0
RANGES
    RNG       orders           4.0     balance         -2.0
BOUNDS
 UP BND       desk             4.0
 MI BND       scrap
QUADOBJ
    desk      desk            -2.0
    desk      chair           -0.5
    chair     chair           -1.0
ENDATA
`

const described = `max 7
wood [-Inf 10]
orders [1 5]
balance [-2 0]
desk [0 4] cost 3 wood:2 balance:1 *desk:-2 *chair:-0.5
chair [0 +Inf] cost 2 orders:1 *desk:-0.5 *chair:-1
scrap [-Inf +Inf] cost 0 wood:0.5 balance:-1
`

var read = trial.Reader(mps.Read)

func TestLayouts(t *testing.T) {
	for name, text := range trial.Layouts(sample) {
		read.Check(t, name, text, described)
	}
}

func TestOtherWaysToSayTheSame(t *testing.T) {
	for name, edits := range map[string][]string{
		"sense on one line":   {"OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"},
		"sense before NAME":   {"OBJSENSE\n    MAX\n", "", "NAME ", "OBJSENSE\n MAX\nNAME "},
		"sense from PuLP":     {"OBJSENSE\n    MAX\n", "", "* A comment", "*SENSE:Maximize"},
		"OBJNAME":             {" N  note\n", "", "ROWS\n", "OBJNAME\n    profit\nROWS\n N  note\n"},
		"OBJNAME on one line": {" N  note\n", "", "ROWS\n", "OBJNAME profit\nROWS\n N  note\n"},
		"no NAME":             {"NAME          MILL\n", ""},
		"FREE":                {"MILL", "MILL FREE"},
		"lower case":          {"ROWS", "rows", " L ", " l ", " UP ", " up ", "ENDATA", "endata"},
		"a word after RHS":    {"RHS\n", "RHS           RIGHT\n"},
		"no set names":        {"    RHS ", "        ", "RNG", "   ", "BND", "   "},
		"Fortran exponent":    {"10.0", "1D+1"},
		"1e30":                {" MI BND       scrap", " LO BND scrap -1e30\n UP BND scrap 1e30"},
		"infinity":            {" MI BND       scrap", " LO BND scrap -Infinity"},
		"dollar comment":      {"9.0", "9.0   $ not used"},
		"alternative set":     {"RANGES", "    RHS2      wood   99   balance 3\nRANGES"},
		"empty SOS":           {"QUADOBJ", "SOS\nQUADOBJ"},
		"QMATRIX":             {"QUADOBJ\n", "QMATRIX\n    chair desk -0.5\n"},
		"QSECTION":            {"QUADOBJ", "QSECTION      profit"},
		"appended QUADOBJ":    {"QUADOBJ", "ENDATA\nNAME MILL\nQUADOBJ"},
		"text after ENDATA":   {"ENDATA", "ENDATA\nwritten by hand"},
		"card numbers":        {" L  wood\n", fmt.Sprintf("%-72sMILL0005\n", " L  wood")},
	} {
		read.Check(t, name, trial.Edit(t, sample, edits...), described)
	}
}

func TestNames(t *testing.T) {
	for _, edits := range [][]string{
		{"desk", "d 1k", "wood", "w  d"}, {"desk", "bü o"}, {"desk", strings.Repeat("long", 100)},
		{"desk", "RHS"}, {"desk", "ROWS", "wood", "NAME"}, {"desk", "1", "wood", "2"}, {"desk", "*d"},
	} {
		read.Check(t, edits[1], trial.Edit(t, sample, edits...), trial.Edit(t, described, edits...))
	}
}

func TestBoundsAndRanges(t *testing.T) {
	const plain, marked = " x r 1\n", " M 'MARKER' 'INTORG'\n x r 1\n M 'MARKER' 'INTEND'\n"
	for _, c := range []struct{ kind, column, tail, row, variable string }{
		{"L", plain, "RANGES\n R r -2\nBOUNDS\n UP B x -1", "[3 5]", "[-Inf -1] cost 0"},
		{"G", plain, "RANGES\n R r -2\nBOUNDS\n UP B x -1\n LO B x 0", "[5 7]", "[0 -1] cost 0"},
		{"E", plain, "RANGES\n R r 2\nBOUNDS\n FX B x 3", "[5 7]", "[3 3] cost 0"},
		{"L", plain, "RANGES\n R r 0\nBOUNDS\n FR B x", "[5 5]", "[-Inf +Inf] cost 0"},
		{"E", plain, "RANGES\n R r 1e30\nBOUNDS\n BV B x 1", "[5 +Inf]", "[0 1] cost 0 integer"},
		{"E", plain, "BOUNDS\n LI B x 2\n UI B x 9", "[5 5]", "[2 9] cost 0 integer"},
		{"E", marked, "BOUNDS", "[5 5]", "[0 1] cost 0 integer"},
		{"E", marked, "BOUNDS\n PL B x", "[5 5]", "[0 +Inf] cost 0 integer"},
	} {
		text := "ROWS\n " + c.kind + " r\nCOLUMNS\n" + c.column + "RHS\n S r 5\n" + c.tail + "\nENDATA"
		read.Check(t, c.tail, text, "min 0\nr "+c.row+"\nx "+c.variable+" r:1\n")
	}
}

func TestRefusals(t *testing.T) {
	read.CheckRefusals(t, sample, map[string][]string{
		`f:13: there is no row "nota"; did you mean "note"?`: {"note             9", "nota             9"},
		`no column "desc"; did you mean "desk"?`:             {"BND       desk", "BND       desc"},
		`"NaN" is not a number`:                              {"9.0", "NaN"},
		`"9,5" is not a number`:                              {"9.0", "9,5"},
		`"0x9p0" is not a number`:                            {"9.0", "0x9p0"},
		`"1e999" is not finite`:                              {"9.0", "1e999"},
		`two rows are named "wood"`:                          {"N  note", "N  wood"},
		`f:13: the column "desk" has two entries`:            {"desk      note", "desk      wood"},
		`f: the column "desk" has two entries`:               {"desk      balance", "scrap wood 1\n desk wood", "   wood             0.5", ""},
		`"wood" has two values in RHS`:                       {"RHS       profit", "RHS       wood"},
		`the set "RHS2" follows`:                             {"RHS       profit", "RHS2      profit"},
		`infinite right-hand side`:                           {"10.0", "-1e30"},
		`meets the bound UP -Inf`:                            {"desk             4.0", "desk -inf"},
		`does not fit the section BOUNDS`:                    {"desk             4.0", "desk"},
		`semi-continuous`:                                    {" UP ", " SC "},
		`SOS (special ordered sets)`:                         {"QUADOBJ", "SOS\n S1 SOS s 1\nQUADOBJ"},
		`QCMATRIX (quadratic rows)`:                          {"QUADOBJ", "QCMATRIX wood"},
		`QSECTION (quadratic rows)`:                          {"QUADOBJ", "QSECTION wood"},
		`INDICATORS`:                                         {"ENDATA", "INDICATORS\n IF wood desk 1\nENDATA"},
		`in one order only`:                                  {"QUADOBJ", "QMATRIX"},
		`is given twice`:                                     {"ENDATA", " chair desk -0.5\nENDATA"},
		`"RANGE" is not an MPS section`:                      {"RANGES", "RANGE"},
		`"MOST" is not a sense`:                              {"MAX", "MOST"},
		`OBJNAME names "gain"`:                               {"ROWS", "OBJNAME gain\nROWS"},
		`"BOUNDS" follows ENDATA`:                            {"BOUNDS", "ENDATA\nBOUNDS"},
		`without ENDATA`:                                     {"ENDATA", ""},
	})
}

func TestTruncations(t *testing.T) { read.CheckTruncations(t, sample) }

func TestPublicModelsKeepTheirOptimum(t *testing.T) {
	// Clp 1.17 stops short of the optimum on these two, from the original files too.
	beyondClp := map[string]bool{"MOSARQP2.QPS": true, "QE226.QPS": true}
	for set, method := range map[string]string{"netlib": "-dualS", "maros-meszaros": "-barrier"} {
		folder := trial.Corpus(t, "data", set)
		for _, row := range trial.Expected(t, folder) {
			t.Run(row[0], func(t *testing.T) {
				m, err := mps.ReadFile(filepath.Join(folder, row[0]))
				if err != nil {
					t.Fatal(err)
				}
				if trial.CheckRoundTrip(t, m); row[1] != "infeasible" && !beyondClp[row[0]] {
					trial.CheckOptimum(t, m, row[1], method)
				}
			})
		}
	}
}

func FuzzRead(f *testing.F) {
	read.Fuzz(f, sample, strings.ReplaceAll(sample, "desk", "d 1k"),
		"OBJNAME c\nROWS\n N c\n E r\nCOLUMNS\n M 'MARKER' 'INTORG'\n x r 1\nBOUNDS\n BV B x\n FX x 1\nQMATRIX\n x x 1\nENDATA")
}
