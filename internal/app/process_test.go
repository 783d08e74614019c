package app

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
)

// failures is a console that keeps the errors, and expects nothing else.
type failures struct {
	Console
	messages []string
}

func (f *failures) Fail(message string) { f.messages = append(f.messages, message) }

func TestErrorsGetOneMessageAndTheirOutcome(t *testing.T) {
	for _, c := range []struct {
		work    func() error
		outcome Outcome
		want    string
	}{
		{func() error { panic("out of order") }, Failed, "internal error: out of order"},
		{func() error { panic("with its stack") }, Failed, t.Name()},
		{func() error { return errors.New("disk full") }, Failed, "disk full"},
		{func() error { return fmt.Errorf("wrapped: %w", &fault.Input{Cause: "bad"}) }, BadInput, "wrapped: bad"},
		{func() error { return context.Canceled }, Stopped, "interrupted before"},
		{func() error { return context.DeadlineExceeded }, Stopped, "the time limit passed"},
	} {
		console := &failures{}
		_, err := abandonable(t.Context(), func() (int, error) { return 0, c.work() })
		if got := (&Process{console: console}).fail(err); got != c.outcome || len(console.messages) != 1 || !strings.Contains(console.messages[0], c.want) {
			t.Errorf("got %d with %q, want %d with %q", got, console.messages, c.outcome, c.want)
		}
	}
}
