// Package grace limits the time between a stop and its effect.
package grace

import (
	"context"
	"time"
)

// Period is short enough that a stop takes effect within a second, although it may first
// wait for a search, and then for the prices of its plan.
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
