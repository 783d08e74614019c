package grace

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkThatIgnoresAStopIsAbandoned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		began, calls, heard := time.Now(), 0, make(chan bool)
		_, err := Await(ctx, func(relay Relay) int {
			relay(func() { calls++ })
			cancel()
			time.Sleep(time.Hour)
			heard <- relay(func() { calls++ })
			return 0
		})
		if !errors.Is(err, context.Canceled) || time.Since(began) != Period/2 {
			t.Errorf("%v after %v", err, time.Since(began))
		}
		if <-heard || calls != 1 {
			t.Errorf("%d calls were relayed", calls)
		}
	})
}

func TestWorkThatHeedsAStopKeepsItsResult(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		got, err := Build(ctx, func() (int, error) {
			<-ctx.Done()
			time.Sleep(Period / 4)
			return 7, nil
		})
		if got != 7 || err != nil {
			t.Error(got, err)
		}
	})
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); !strings.Contains(fmt.Sprint(cause), "out of luck") {
			t.Errorf("recovered %v", cause)
		}
	}()
	_, _ = Await(t.Context(), func(Relay) int { panic("out of luck") })
}

func TestOutlastEndsAPeriodLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		began := time.Now()
		longer, release := Outlast(ctx)
		defer release()
		<-longer.Done()
		if got := time.Since(began); got != time.Minute+Period {
			t.Error(got)
		}
	})
}
