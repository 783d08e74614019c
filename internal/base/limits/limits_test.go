package limits

import (
	"errors"
	"math"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
)

func TestEachLimitIsInclusive(t *testing.T) {
	for name, check := range map[string]func(excess int) error{
		"size":      func(n int) error { return CheckText("f", TextBytes+int64(n), 0) },
		"expansion": func(n int) error { return CheckText("f", int64(Expansion+n)<<20, 1<<20) },
		"floor":     func(n int) error { return CheckText("f", ExpansionFloor+int64(n), 1) },
		"line":      func(n int) error { return CheckLine("f", 1, LineBytes+n) },
		"depth":     func(n int) error { return CheckDepth("f", TreeDepth+n) },
		"scenarios": func(n int) error { return CheckScenarios("f", float64(Scenarios+n)) },
		"nodes":     func(n int) error { return CheckNodes("f", float64(Nodes+n)) },
	} {
		if _, refused := errors.AsType[*fault.Input](check(1)); check(0) != nil || !refused {
			t.Errorf("%s: %v at the limit, %v past it", name, check(0), check(1))
		}
	}
	if CheckScenarios("f", math.Inf(1)) == nil {
		t.Error("an overflowed count passed")
	}
}
