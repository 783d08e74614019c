package decomposition_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

// twoShops has the rows left(a, b), right(c), both(a, c, d) and none(), and a
// quadratic term in the two variables named.
func twoShops(t *testing.T, i, j int) *model.Model {
	var b model.Builder
	terms := func(variables ...int) (list []model.Term) {
		for _, v := range variables {
			list = append(list, model.Term{Variable: v, Coefficient: float64(v + 1)})
		}
		return list
	}
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		v := b.Variable(name, 0, 1, -1)
		b.Quadratic(v, v, 1)
	}
	b.Quadratic(i, j, 1)
	b.Row("left", model.AtMost, 1, append(terms(0, 1), model.Term{Variable: 2})...)
	b.Row("right", model.AtMost, 1, terms(2)...)
	b.Row("both", model.AtMost, 1, terms(0, 2, 3)...)
	b.Row("none", model.AtMost, 1)
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestSplitFindsTheParts(t *testing.T) {
	m := twoShops(t, 2, 4)
	found, err := decomposition.Split(m, []int{2})
	if err != nil {
		t.Fatal(err)
	}
	declared, err := decomposition.SplitAs(m, [][]int{{1}, {0}})
	if err != nil {
		t.Fatal(err)
	}
	got := [][][]int{found.Variables, found.Rows, {found.Linking}, declared.Variables}
	want := [][][]int{{{0, 1}, {2, 4}, {3}}, {{0}, {1}, nil}, {{2, 3}}, {{2, 4}, {0, 1}, {3}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	c := newBlockCase(t, m, []int{2})
	c.Partition = declared
	if _, err := c.solve(decomposition.Settings{}); err != nil {
		t.Error(err)
	}
}

func TestSplitRefusesWhatJoinsBlocks(t *testing.T) {
	apart, joined := twoShops(t, 0, 1), twoShops(t, 1, 2)
	failure := func(_ *decomposition.Partition, err error) error { return err }
	for _, c := range []struct {
		want string
		err  error
	}{
		{`"b" and "c" joins two blocks`, failure(decomposition.Split(joined, []int{2}))},
		{`"b" and "c" joins two blocks`, failure(decomposition.SplitAs(joined, [][]int{{0}, {1}}))},
		{`variable "c" joins two blocks`, failure(decomposition.SplitAs(apart, [][]int{{0, 2}, {1}}))},
		{`"left" is in blocks 1 and 2`, failure(decomposition.SplitAs(apart, [][]int{{0}, {0}}))},
		{"no row number 9", failure(decomposition.Split(apart, []int{9}))},
		{"nil", failure(decomposition.Split(nil, nil))},
	} {
		var input *fault.Input
		if !errors.As(c.err, &input) || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("want %s, got %v", c.want, c.err)
		}
	}
}
