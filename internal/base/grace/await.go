package grace

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"time"
)

// Relay runs a function on the goroutine that awaits some work, and waits for it. Once the work
// has been abandoned it runs nothing, and reports false.
type Relay func(func()) bool

// Await returns the result of work that may take long to notice the end of the context, such as
// a few passes over a huge matrix. Half a [Period] after that end it returns the context's
// error instead. The work then runs on unheard, so whatever it changes must not be used again,
// other than through the relay.
func Await[T any](ctx context.Context, work func(Relay) T) (result T, err error) {
	calls, returns, abandoned := make(chan func()), make(chan struct{}), make(chan struct{})
	defer close(abandoned)
	relay := func(call func()) bool {
		select {
		case calls <- call:
		case <-abandoned:
			return false
		}
		select {
		case <-returns:
			return true
		case <-abandoned:
			return false
		}
	}
	done, crashed := make(chan T, 1), make(chan string, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				crashed <- fmt.Sprintf("%v\n%s", cause, debug.Stack())
			}
		}()
		done <- work(relay)
	}()
	stop := ctx.Done()
	var late <-chan time.Time
	for {
		select {
		case result = <-done:
			return result, nil
		case cause := <-crashed:
			panic(cause)
		case call := <-calls:
			call()
			returns <- struct{}{}
		case <-stop:
			stop, late = nil, time.After(Period/2)
		case <-late:
			return result, ctx.Err()
		}
	}
}

// Build is [Await] for work that needs no relay, and may fail.
func Build[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		built T
		err   error
	}
	o, err := Await(ctx, func(Relay) (o outcome) {
		o.built, o.err = work()
		return o
	})
	return o.built, cmp.Or(err, o.err)
}
