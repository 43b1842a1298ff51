package grace

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestHowLongAFailureIsHeld(t *testing.T) {
	const first, alike, other = "ended with 1\nno value at 0.25", "ended with 1\nno value at 7", "ended with 1\ncaught SIGTERM"
	for name, c := range map[string]struct {
		Failure
		delegated bool
		want      time.Duration
	}{
		"usual":               {Failure{Message: alike}, false, time.Second / 10},
		"usual and slow":      {Failure{Message: alike, Elapsed: time.Hour}, false, Period},
		"usual and repeated":  {Failure{Message: alike, Repeated: true}, false, 0},
		"new":                 {Failure{Message: other}, false, Period},
		"new and repeated":    {Failure{Message: other, Repeated: true}, false, Period},
		"new and delegated":   {Failure{Message: other}, true, 0},
		"signal":              {Failure{Message: alike, Signalled: true}, false, Period},
		"signal in a cluster": {Failure{Message: alike, Signalled: true}, true, Period},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var h Holder
			h.Hold(ctx, Failure{Message: first})
			time.Sleep(time.Second)
			if c.delegated {
				ctx = Delegate(ctx)
			}
			began := time.Now()
			if h.Hold(ctx, c.Failure); time.Since(began) != c.want {
				t.Errorf("%s: held for %v, want %v", name, time.Since(began), c.want)
			}
		})
	}
}
