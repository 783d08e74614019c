package memory

import (
	"context"
	"runtime/metrics"
	"time"
)

// Exhausted is the cause of a context that [Limit.Watch] cancelled.
type Exhausted struct{ Limit Limit }

func (e *Exhausted) Error() string {
	return "the problem needs more memory than the " + e.Limit.String()
}

// Watch returns a context that is cancelled, with an [*Exhausted] as its cause,
// when the live heap comes near the limit. Running out of memory ends a Go
// program without a chance to explain or to save anything, so this is the
// safety net under an estimate that was too low.
func (l Limit) Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	const period = 20 * time.Millisecond
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
			}
			if metrics.Read(live); !l.Holds(Bytes(live[0].Value.Uint64())) {
				cancel(&Exhausted{l})
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}
