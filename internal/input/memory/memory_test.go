package memory

import (
	"context"
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

func TestWatchCancelsNearTheLimitOnly(t *testing.T) {
	ample, stop := Limit{Bytes: Bytes(math.Inf(1))}.Watch(t.Context())
	defer stop()
	tight, stop := Limit{8 << 20, "a test"}.Watch(t.Context())
	defer stop()
	held := make([]byte, 16<<20)
	runtime.GC()
	<-tight.Done()
	runtime.KeepAlive(held)
	if exhausted := new(Exhausted); !errors.As(context.Cause(tight), &exhausted) || ample.Err() != nil {
		t.Errorf("the causes are %v and %v", context.Cause(tight), context.Cause(ample))
	}
}

func TestApplyOnlyLowersTheCollectorsLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(100 << 30))
	Limit{Bytes: 200 << 30}.Apply()
	Limit{Bytes: Bytes(math.Inf(1))}.Apply()
	if got := debug.SetMemoryLimit(-1); got != 100<<30 {
		t.Errorf("a higher limit set %d", got)
	}
	Limit{Bytes: 50 << 30}.Apply()
	if got := debug.SetMemoryLimit(-1); got >= 50<<30 || got < 25<<30 {
		t.Errorf("a lower limit set %d", got)
	}
}

func TestEstimateCountsTheExtensiveForm(t *testing.T) {
	var b model.Builder
	buy, sell := b.Variable("buy", 0, 9, 1), b.Variable("sell", 0, 9, -2)
	b.Row("cash", model.AtMost, 5, model.Term{Variable: buy, Coefficient: 1})
	b.Row("stock", model.AtMost, 0, model.Term{Variable: sell, Coefficient: 1}, model.Term{Variable: buy, Coefficient: -1})
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	tree, err := scenario.NewTree([]int32{-1, 0, 0, 0}, []float64{1, 0.5, 0.25, 0.25}, nil)
	if err != nil {
		t.Fatal(err)
	}
	p := &scenario.Problem{Model: m, Tree: tree, Stages: []int{0, 1}}
	got, _ := sizes(p)
	whole := p.Extensive()
	if want := (size{float64(len(whole.Variables)), float64(len(whole.Rows)), float64(len(whole.Matrix.Value))}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
	if one, three := Estimate(p, Decompose, 1), Estimate(p, Decompose, 3); three >= one || three <= one/3 {
		t.Errorf("one process needs %v, and each of three %v", one, three)
	}
}
