// Package grace gives a little time to work that must follow a stop.
package grace

import (
	"context"
	"time"
)

// Period is short enough that a stop which meets it twice still takes effect within a second.
const Period = 400 * time.Millisecond

// Outlast returns a context that ends a [Period] after the given one, or after now if that has ended.
func Outlast(ctx context.Context) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(Period, cancel) })
	return longer, func() {
		stop()
		cancel()
	}
}
