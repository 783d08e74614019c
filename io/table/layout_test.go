package table_test

import (
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
)

// lines lets a test write a table on one line.
func lines(text string) string { return strings.ReplaceAll(text, " / ", "\n") + "\n" }

const (
	fanHead   = "scenario,probability,demand / "
	pathsHead = "scenario,stage,demand / "
	nodesHead = "node,parent,probability,demand / "
	listHead  = "scenario,kind,row,variable,value / "
	smallTree = "r<-1 1 [], a<0 0.4 [1], b<0 0.6 [2], a1<1 0.25 [3], a2<1 0.75 [4], b1<2 1 [5]"
)

var labels = []int64{1, 2, 3}

func TestLayouts(t *testing.T) {
	for name, c := range map[string]struct {
		text          string
		stages        int
		bind          []table.Binding
		want, warning string
	}{
		"fan in natural order":    {text: fanHead + "s10,0.25,1 / s2,0.75,2 / s10,,", want: "root<-1 1 [], s2<0 0.75 [2], s10<0 0.25 [1]"},
		"a scenario per row":      {text: "demand / 7 / 5", want: "root<-1 1 [], 2<0 0.5 [5], 1<0 0.5 [7]"},
		"a null keeps the model":  {text: fanHead + "a,0,NA / b,1,2", want: "root<-1 1 [], a<0 0 [], b<0 1 [2]"},
		"an empty column":         {text: fanHead + "a,1,", want: "root<-1 1 [], a<0 1 []", warning: "empty in every row"},
		"rescaled":                {text: fanHead + "a,0.49,1 / b,0.49,2", want: "root<-1 1 [], a<0 0.5 [1], b<0 0.5 [2]", warning: "add up to 0.98"},
		"rounding noise":          {text: fanHead + "a,0.4999999,1 / b,0.4999999,2", want: "root<-1 1 [], a<0 0.5 [1], b<0 0.5 [2]"},
		"probability misnamed":    {text: "prob,demand / 1,1", want: "root<-1 1 [], 1<0 1 [1]", warning: `If "prob" is meant`},
		"scale and a late value":  {text: fanHead + "a,0.5,3 / b,0.5,3", bind: []table.Binding{{Column: "demand", Scale: -2, Cost: "buy_1"}}, want: "root<-1 1 [-6], a<0 0.5 [], b<0 0.5 []"},
		"a coefficient moves row": {text: fanHead + "a,0.5,3 / b,0.5,4", bind: []table.Binding{{Column: "demand", RHS: "need_1"}, {Column: "demand", Row: "need_1", Variable: "buy_2"}}, want: "root<-1 1 [], a<0 0.5 [3 3], b<0 0.5 [4 4]"},
		"a name from a column":    {text: "scenario,node,demand / a,2.0,3", bind: []table.Binding{{Column: "demand", RHS: "need_{node}"}}, want: "root<-1 1 [], a<0 1 [3]"},
		"listed changes": {
			text: listHead + "a,upper,,buy_2,1e30 / a,RHS,need_2,,2 / a,lower,,buy_2,-inf / a,coefficient,need_2,buy_1,0 / a,cost,,buy_2,9 / b,,,,", bind: []table.Binding{},
			want: "root<-1 1 [], a<0 0.5 [0 2 9 -Inf +Inf], b<0 0.5 []",
		},
		"paths share nodes": {
			text: pathsHead + "a,1,5 / a,2,6 / a,3,7 / b,1,5 / b,2,9 / b,3,7 / c,1,5 / c,2,6 / c,2,6 / c,3,8 / d,1,5 / d,2,6 / d,3,9", stages: 3,
			want: "root<-1 1 [5], a@2<0 0.75 [6], b@2<0 0.25 [9], a<1 0.333333 [7], c<1 0.333333 [8], d<1 0.333333 [9], b<2 1 [7]",
		},
		"a null agrees with the model's value": {text: pathsHead + "a,1, / a,2,6 / b,1,1 / b,2,7", want: "root<-1 1 [], a<0 0.5 [6], b<0 0.5 [7]"},
		"equal paths":                          {text: pathsHead + "a,2,6 / b,2,6", want: "root<-1 1 [], a<0 1 [6]", warning: "1 of the 2"},
		"a gap in a path":                      {text: pathsHead + "a,2,6", stages: 3, want: "root<-1 1 [], a@2<0 1 [6], a<1 1 []", warning: "no row in stage 3"},
		"conditional nodes":                    {text: nodesHead + "b1,b,1,5 / r,,, / a,r,.4,1 / b,r,.6,2 / a1,a,.25,3 / a2,a,.75,4", stages: 3, want: smallTree},
		"absolute nodes":                       {text: nodesHead + "r,NULL,1, / a,r,.4,1 / b,r,.6,2 / a1,a,.1,3 / a2,a,.3,4 / b1,b,.6,5", stages: 3, want: smallTree},
		"parents through floats":               {text: nodesHead + "0,nan,1, / 1,0.0,1,2", want: "0<-1 1 [], 1<0 1 [2]"},
		"dotted identifiers":                   {text: nodesHead + "1,,1, / 1.0,1,1,2 / 1.0.0,1.0,1,3", stages: 3, want: "1<-1 1 [], 1.0<0 1 [2], 1.0.0<1 1 [3]"},
		"an impossible branch": {
			text: nodesHead + "r,,1, / a,r,1,1 / b,r,0,2 / a1,a,1,3 / b1,b,0,4 / b2,b,0,5", stages: 3,
			want: "r<-1 1 [], a<0 1 [1], b<0 0 [2], a1<1 1 [3], b1<2 0.5 [4], b2<2 0.5 [5]",
		},
		"a short branch": {
			text: nodesHead + "r,,1, / a,r,.5,1 / b,r,.5,2 / a1,a,.5,3", stages: 3,
			want: "r<-1 1 [], a<0 0.5 [1], b<0 0.5 [2], a1<1 1 [3], b+1<2 1 []", warning: `node "b"`,
		},
		"an unused stage column": {text: "node,parent,probability,stage,demand / r,,1,0, / a,r,1,1,2", want: "r<-1 1 [], a<0 1 [2]"},
		"capitals":               {text: "PARENT,NODE,PROBABILITY,DEMAND / ,r,1, / r,a,1,2", want: "r<-1 1 [], a<0 1 [2]"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.bind == nil {
				c.bind = demand
			}
			p, warnings, err := readText(t, lines(c.text), c.bind, labels[:max(2, c.stages)]...)
			checkOutline(t, p, err, c.want)
			if !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
				t.Errorf("got the warnings %q, want %q", warnings, c.warning)
			}
		})
	}
}

func TestBadTables(t *testing.T) {
	for _, c := range []struct {
		text   string
		stages int
		bind   []table.Binding
		want   []string
	}{
		{text: "", want: []string{"no table"}},
		{text: "scenario,demand", want: []string{"no rows"}},
		{text: "scenario,demnd / a,1", want: []string{`did you mean "demnd"`}},
		{text: "Demand,DEMAND / 1,2", want: []string{"could both be"}},
		{text: "stage,demand / 2,1", want: []string{`no column "scenario"`}},
		{text: "node,parent,demand / r,,1", want: []string{`no column "probability"`}},
		{text: "demand / 1", stages: 3, want: []string{"the model has 3", "columns.stage"}},
		{text: fanHead + "a,1,NaN", want: []string{".csv:2:", "NaN"}},
		{text: fanHead + "a,1,#N/A", want: []string{".csv:2:", "not a number"}},
		{text: fanHead + "a,1,inf", want: []string{".csv:2:", "only lift a bound"}},
		{text: fanHead + "a,1.5,1 / b,-0.5,1", want: []string{".csv:3:", "negative"}},
		{text: fanHead + "a,0.5,1 / b,0.47,1", want: []string{"add up to 0.97"}},
		{text: fanHead + "a,50,1 / b,50,1", want: []string{"add up to 100", "divide"}},
		{text: fanHead + "a,1,1 / b,,1", want: []string{".csv:3:", `"b" has no probability`}},
		{text: fanHead + "a,0.5,1 / a,1,1", want: []string{".csv:3:", "earlier row"}},
		{text: fanHead + "a,1,1 / ,1,1", want: []string{".csv:3:", `"scenario" is empty`}},
		{text: fanHead + "a,1,1 / a,1,2", want: []string{".csv:2:", "to both 1 and 2"}},
		{text: "scenario,demand / a,1 / Total,1", want: []string{".csv:3:", "total"}},
		{text: "label,demand / a,1 / SUM,1", want: []string{".csv:3:", "total"}},
		{text: fanHead + "a,.5,1 / b,.5", want: []string{".csv:3:", "2 fields"}},
		{text: fanHead + "a,1,1,5", want: []string{".csv:2:", "4 fields"}},
		{text: fanHead + `a,.5,"1 / b,.5,2`, want: []string{".csv:2:", "not closed"}},
		{text: "demand / 1", bind: []table.Binding{{Column: "demand", RHS: "ned_2"}}, want: []string{"entry 1", `did you mean "need_2"`}},
		{text: "demand / 1", bind: []table.Binding{{Column: "demand", Upper: "buy{stage}"}}, want: []string{".csv:2:", `no variable "buy2"; did you mean "buy_2"`}},
		{text: "demand / 1", bind: []table.Binding{{Column: "demand", Upper: "need_2"}}, want: []string{"that is a row", "`rhs`"}},
		{text: "demand,k / 1,", bind: []table.Binding{{Column: "demand", Upper: "buy_{k}"}}, want: []string{".csv:2:", `"k" is empty`}},
		{text: "demand / 1", bind: []table.Binding{{Column: "demand", Upper: "buy_{k}"}}, want: []string{`no column "k"`, "braces"}},
		{text: "demand / 1", bind: []table.Binding{{Column: "demand", Row: "need_2"}}, want: []string{"one place"}},
		{text: "demand / 2 / 3", bind: []table.Binding{{Column: "demand", Cost: "buy_1"}}, want: []string{".csv:2:", "known before its stage"}},
		{text: "demand / 1", bind: []table.Binding{}, want: []string{"add `scenarios.bind`"}},
		{text: listHead + "a,uper,,buy_2,1", bind: []table.Binding{}, want: []string{".csv:2:", `did you mean "upper"`}},
		{text: listHead + "a,rhs,,buy_2,1", bind: []table.Binding{}, want: []string{".csv:2:", `"row" is empty`}},
		{text: pathsHead + "a,1,5 / b,1,6", want: []string{".csv:3:", "agree in the first stage", `5 in scenario "a" and 6 in scenario "b"`}},
		{text: pathsHead + "a,1,5 / b,2,6", want: []string{"agree in the first stage", "the model's 1"}},
		{text: pathsHead + "a,2,5 / b,2,6 / b,2,7", want: []string{".csv:3:", `scenario "b"`, "both 6 and 7"}},
		{text: pathsHead + "a,2,5 / a,0,6", want: []string{".csv:3:", `"0"`, "[1 2]"}},
		{text: nodesHead + "r,,1, / a,x,1,1", want: []string{".csv:3:", "orphan", `"x"`}},
		{text: nodesHead + "r,,1, / s,,1,", want: []string{".csv:3:", "two roots"}},
		{text: nodesHead + "r,,1, / a,r,1, / c,d,1, / b,c,1, / d,c,1,", want: []string{".csv:4:", "cycle of length 2"}},
		{text: nodesHead + "r,r,1,", want: []string{".csv:2:", "cycle"}},
		{text: nodesHead + "r,,1, / a,r,1, / a,,1,", want: []string{".csv:4:", "parent null here"}},
		{text: nodesHead + "r,,1, / a,r,1, / b,a,1,", want: []string{"tree has 3 stages"}},
		{text: nodesHead + "r,,0.5, / a,r,0.5,", want: []string{".csv:2:", "the root"}},
		{text: nodesHead + "r,,1, / a,r,,", want: []string{".csv:3:", "no probability"}},
		{text: nodesHead + "r,,1, / a,r,.5, / b,r,.5, / a1,a,1, / b1,b,.9,", stages: 3, want: []string{".csv:4:", `node "b" add up to 0.9, not 1`}},
		{text: nodesHead + "r,,1, / a,r,.5, / b,r,.5, / a1,a,.5, / b1,b,.4,", stages: 3, want: []string{"add up to 0.4, not 0.5"}},
		{text: "node,parent,probability,stage,demand / r,,1,1, / a,r,1,3,2", stages: 3, want: []string{".csv:3:", "put it in stage 2"}},
	} {
		t.Run(c.want[len(c.want)-1], func(t *testing.T) {
			if c.bind == nil {
				c.bind = demand
			}
			_, _, err := readText(t, lines(c.text), c.bind, labels[:max(2, c.stages)]...)
			trial.CheckFault(t, err, c.want...)
		})
	}
}

func TestDatesAsStages(t *testing.T) {
	for _, c := range []struct {
		first, second    string
		labels           []int64
		warning, refusal string
	}{
		{first: "2030.0", second: `"2,035"`, labels: []int64{2030, 2035}},
		{first: "2030-01-01", second: "2035-01-01 00:00:00+01:00", labels: []int64{2030, 2035}},
		{first: "31.12.2030", second: "1 Jan 2035", labels: []int64{2030, 2035}},
		{first: "01/12/2030", second: "02/01/2030", labels: []int64{203001, 203002}},
		{first: "2030-01-31T06:00:00Z", second: "2030-01-31T18:00:00Z", labels: []int64{1, 2}},
		{first: "01/01/2030", second: "02/01/2030", labels: []int64{1, 2}},
		{first: "2029-12-31T23:00:00", second: "2034-12-31T23:00:00", labels: []int64{2030, 2035}, warning: "in their order"},
		{first: "01/02/2030", second: "02/01/2030", labels: []int64{1, 2}, refusal: "ambiguous"},
		{first: "2030-01-01", second: "2031-01-01", labels: []int64{1, 2, 3, 4}, refusal: "do not fit"},
	} {
		p, warnings, err := readText(t, lines(pathsHead+"a,"+c.second+",6 / a,"+c.first+",5"), demand, c.labels...)
		if c.refusal != "" {
			trial.CheckFault(t, err, c.refusal)
			continue
		}
		checkOutline(t, p, err, "root<-1 1 [5], a<0 1 [6]")
		if !strings.Contains(warnings, c.warning) || (warnings == "") != (c.warning == "") {
			t.Errorf("%s: got the warnings %q", c.first, warnings)
		}
	}
}
