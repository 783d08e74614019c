package lp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
)

// PuLP lists its variables at the margin, where keywords stand too.
func TestKeywordsAsListedNames(t *testing.T) {
	for name := range strings.FieldsSeq("gen bin general binary integer bounds st min max semi sos pwl scenario end Gen") {
		for _, list := range []string{name + "\non", "on\n" + name} {
			text := fmt.Sprintf("Maximize\nOBJ: %s + on\nSubject To\n_C1: %[1]s + on <= 40\nBinaries\n%s\nEnd\n", name, list)
			read.Check(t, name, text, fmt.Sprintf("max 0\n_C1 [-Inf 40]\n%s [0 1] cost 1 integer _C1:1\non [0 1] cost 1 integer _C1:1\n", name))
		}
	}
}

func TestDialects(t *testing.T) {
	const described = "min %d\nc1 [1 +Inf]\n%s [0 +Inf] cost 1 c1:1\n"
	for name, c := range map[string]struct {
		text, variable string
		constant       int
	}{
		"a keyword opens the objective": {"Minimize\n gen\nSubject To\n gen >= 1\nEnd", "gen", 0},
		"a keyword follows a sign":      {"Minimize\n +\nbin\nSubject To\n bin >= 1\nEnd", "bin", 0},
		"Gurobi's level of laziness":    {"Minimize\n x\nSubject To\nLazy Constraints 3\n x >= 1\nEnd", "x", 0},
		"GLPK's constant":               {"Minimize\n z: + x\n\\* constant term = -7 *\\\nSubject To\n x >= 1\nEnd", "x", -7},
		"a date in parentheses":         {"Minimize\n x(2030-01)\nSubject To\n x(2030-01) >= 1\nEnd", "x(2030-01)", 0},
	} {
		read.Check(t, name, c.text, fmt.Sprintf(described, c.constant, c.variable))
	}
	read.Check(t, "a sign without blanks", "min\n x + y\nst\n x-y >= 1\nend", "min 0\nc1 [1 +Inf]\nx [0 +Inf] cost 1 c1:1\ny [0 +Inf] cost 1 c1:-1\n")
	read.Check(t, "HiGHS's headers beside their namesakes", "min\n gen\nst\n gen + bin >= 1\nbin\n bin\ngen\n gen\nend",
		"min 0\nc1 [1 +Inf]\ngen [0 +Inf] cost 1 integer c1:1\nbin [0 1] cost 0 integer c1:1\n")
}

func TestDoubtsAreRefused(t *testing.T) {
	read.CheckRefusals(t, sample, map[string][]string{
		"semi-continuous":           {"End", "Semicontinuous\nx\nEnd"},
		`"Binarys" is neither`:      {"End", "Binarys\nx\nEnd"},
		`"sec" is neither`:          {"End", "sec\nx\nEnd"},
		`"bin" may be a variable`:   {"End", " bin\n x\nEnd"},
		`"a-b" may be one name`:     {"2 y", "2 a-b"},
		`"day-1" may be one name`:   {"2 y", "2 day-1"},
		`"x-back" may be one name`:  {"2 y", "2 x-back", "0.5 z", "0.5 x-back"},
		"no parentheses around sum": {"3 x + 2 y", "3 (x + y)"},
	})
	read.CheckRefusals(t, "min\n 3 a-b\nst\n a-b >= 4\nend", map[string][]string{`"a-b" may be one name`: {"min", "max"}})
	ambiguous := trial.Edit(t, sample, " y", " Binary", "Generals\n Binary", "Generals\nx\nBinary\nz")
	read.CheckRefusals(t, ambiguous, map[string][]string{`"Binary" may be a variable or begin a section`: {"wood", "timber"}})
}
