package smps

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/io/internal/mpsparse"
	"github.com/phedge/phedge/scenario"
)

const core = `NAME          STORE
ROWS
 N  COST
 L  ROOM
 G  SPRING
 G  SUMMER
 N  NOTE
COLUMNS
    BUY       COST      1.0            ROOM      1.0
    BUY       SPRING    1.0
    TOPUP     COST      2.0            SPRING    1.0
    RUSH      COST      4.0            SUMMER    1.0
RHS
    DEMAND    ROOM      9.0            SPRING    3.0
    DEMAND    SUMMER    5.0
ENDATA
`

const implicit = `TIME          STORE
PERIODS       IMPLICIT
    BUY       ROOM                     T1
    TOPUP     SPRING                   T2
    RUSH      SUMMER                   T3
ENDATA
`

const explicit = `TIME
PERIODS       EXPLICIT
    T1
    T2
    T3
ROWS
    SUMMER    T3
    COST      T1
    ROOM      T1
    SPRING    T2
COLUMNS
    BUY       T1
    RUSH      T3
    TOPUP     T2
ENDATA
`

// The three stoch files state one distribution.
const (
	indep = `STOCH         STORE
INDEP         DISCRETE
    DEMAND    SPRING    2.0            T2        0.25
    DEMAND    SPRING    6.0            T2        0.75
    RUSH      COST      4.0            T3        0.5
    RUSH      COST      8.0            T3        0.5
ENDATA
`
	blocks = `STOCH         STORE
BLOCKS        DISCRETE
 BL EARLY     T2        0.25
    DEMAND    SPRING    2.0
 BL EARLY     T2        0.75
    DEMAND    SPRING    6.0
 BL LATE      T3        0.5
    RUSH      COST      4.0
 BL LATE      T3        0.5
    RUSH      COST      8.0
ENDATA
`
	scenarios = `STOCH         STORE
SCENARIOS     DISCRETE
 SC A         ROOT      0.125          T2
    DEMAND    SPRING    2.0
 SC B         A         0.125          T3
    RUSH      COST      8.0
 SC C         B         0.375          T2
    DEMAND    SPRING    6.0
 SC D         C         0.375          T3
    RUSH      COST      4.0
ENDATA
`
	described = `0.125 | rhs SPRING 2 |
0.125 | rhs SPRING 2 | cost RUSH 8
0.375 | rhs SPRING 6 |
0.375 | rhs SPRING 6 | cost RUSH 8`
)

func parse(core, time, stoch string, options Options) (*scenario.Problem, error) {
	file, err := mpsparse.Parse(strings.NewReader(core), "core", nil)
	if err != nil {
		return nil, err
	}
	periods, err := readTime(strings.NewReader(time), "time", file, false)
	if err != nil {
		return nil, err
	}
	return readStoch(strings.NewReader(stoch), "stoch", file, periods, options)
}

func valid(t testing.TB, core, time, stoch string, options Options) *scenario.Problem {
	t.Helper()
	p, err := parse(core, time, stoch, options)
	if err == nil {
		err = p.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// describe gives a sorted line to each scenario: its probability and, stage by
// stage, the values revealed that differ from the core's.
func describe(p *scenario.Problem) string {
	var lines []string
	for s := range p.Tree.Scenarios() {
		words := []string{fmt.Sprintf("%.6g", p.Tree.Probability(p.Tree.Leaf(s)))}
		for _, node := range p.Tree.Path(p.Tree.Leaf(s), nil) {
			var changes []string
			for _, c := range p.Data.Changes(node, nil) {
				place := p.Places[c.Place]
				name := p.Model.Variables[place.Variable].Name
				switch place.Kind {
				case scenario.RHS:
					name = p.Model.Rows[place.Row].Name
				case scenario.Coefficient:
					name += "," + p.Model.Rows[place.Row].Name
				default:
				}
				if c.Value != place.Value(p.Model) {
					changes = append(changes, fmt.Sprint(place.Kind, " ", name, " ", c.Value))
				}
			}
			slices.Sort(changes)
			words = append(append(words, changes...), "|")
		}
		lines = append(lines, strings.Join(words[:len(words)-1], " "))
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
