package pattern_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/app/pattern"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

func TestMatchAgreesWithRegularExpressions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	word := func(alphabet string) (text string) {
		for range random.IntN(7) {
			text += string(alphabet[random.IntN(len(alphabet))])
		}
		return text
	}
	for range 5000 {
		p, name := word("aa[?**"), word("aaa[?")
		want := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(p), `\*`, ".*") + "$").MatchString(name)
		if pattern.Match(p, name) != want {
			t.Fatalf("Match(%q, %q) is not %v", p, name, want)
		}
	}
	if pattern.Match(strings.Repeat("*a", 1000)+"b", strings.Repeat("a", 100000)) {
		t.Error("a pattern that would make a search go back matches")
	}
}

// named has a variable and a row of each name. The variable ONE is fixed.
func named(names string) *model.Model {
	m := new(model.Model)
	for name := range strings.FieldsSeq(names) {
		v := model.Variable{Name: name, Upper: 1}
		if name == "ONE" {
			v.Lower = 1
		}
		m.Variables, m.Rows = append(m.Variables, v), append(m.Rows, model.Row{Name: name})
	}
	return m
}

func check(t *testing.T, result string, err error, want string) {
	t.Helper()
	if input, ok := errors.AsType[*fault.Input](err); ok && input.Remedy != "" && strings.Contains(err.Error(), want) {
		return
	}
	if err != nil || result != want {
		t.Errorf("got %s, %v; want %s", result, err, want)
	}
}

func TestStages(t *testing.T) {
	m := named("acres(wheat) sell[1] ONE buy")
	for want, lists := range map[string][][]string{
		"[0 1 1 1]":                       {{"acres(*)"}, {"*"}},
		"[0 2 0 2]":                       {{"a*"}, {}, {"sell[1]", "buy", "a*"}},
		`"sell[1]" is in no stage, nor`:   {{"a*"}},
		`a name like "acres(wheat)"`:      {{"acre(*)"}, {"*"}},
		"stage 2 gets no variable":        {{"*"}, {"buy"}},
		`"sell[0-9]" matches no variable`: {{"sell[0-9]"}},
	} {
		stages, err := pattern.Stages(m, lists)
		check(t, fmt.Sprint(stages), err, want)
	}
}

func TestStagesByNumber(t *testing.T) {
	for _, c := range [][3]string{
		{"x(a1_2035) x(a2_2030) y(10) ONE", "*_{stage}) *({stage})", "[2 1 0 0] [10 2030 2035]"},
		{"x12 x02 x2", "*{stage}", "[1 0 0] [2 12]"},
		{"x_1_2 y_2_1", "x_{stage}_* *_{stage}", "[0 0] [1]"},
		{"x12", "x1{stage}", "matches no variable"},
		{"x_1_2", "*{stage}*", `but "1, 2"`},
		{"x99999999999999999999", "x{stage}", "no single stage label"},
		{"x1 y", "x{stage}", `"y" is in no stage`},
		{"x1", "x*", "exactly once"},
		{"x1", "", "no variable gets a stage"},
	} {
		stages, labels, err := pattern.StagesByNumber(named(c[0]), strings.Fields(c[1]))
		check(t, fmt.Sprint(stages, labels), err, c[2])
	}
}

func TestRows(t *testing.T) {
	for patterns, want := range map[string]string{"total cap* cap(a)": "[0 2 3]", "": "[]", "cap* totl": `a name like "total"`} {
		rows, err := pattern.Rows(named("cap(a) flow cap(b) total"), strings.Fields(patterns))
		check(t, fmt.Sprint(rows), err, want)
	}
}

func TestRunningNumbersAreNoPartOfAName(t *testing.T) {
	for _, c := range []struct {
		names string
		want  []int
	}{
		{"buy1#0 buy2#1 sell2#2 sell1#3", []int{0, 1, 1, 0}},
		// Here they are, since they tell names apart.
		{"unit2#1 unit2#2 unit1#1 unit1#2", []int{0, 1, 0, 1}},
		{"buy#1 sell#2", []int{0, 1}},
	} {
		m := new(model.Model)
		for name := range strings.FieldsSeq(c.names) {
			m.Variables = append(m.Variables, model.Variable{Name: name, Upper: 1})
		}
		listed, err := pattern.Stages(m, [][]string{{"*1"}, {"*"}})
		numbered, _, other := pattern.StagesByNumber(m, []string{"*{stage}"})
		if err != nil || other != nil || !slices.Equal(listed, c.want) || !slices.Equal(numbered, c.want) {
			t.Errorf("%s: got %v (%v) and %v (%v)", c.names, listed, err, numbered, other)
		}
	}
}
