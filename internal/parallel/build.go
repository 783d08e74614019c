package parallel

import (
	"context"

	"github.com/phedge/phedge/internal/base/grace"
)

// Build runs a set-up that does not look at the context, and that changes nothing outside its
// result. A process that is alone gives it up soon after the context ends. Among several it
// runs to its end, since the others may be waiting for its messages.
func Build[T any](ctx context.Context, among Communicator, work func() (T, error)) (T, error) {
	if among.Size() > 1 {
		return work()
	}
	return grace.Build(ctx, work)
}
