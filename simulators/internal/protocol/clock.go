package protocol

import (
	"context"
	"time"
)

// afterAwake is [time.After] on a clock that stands still while the job is
// suspended. It never fires for a duration of 0. Calling stop frees it.
func afterAwake(d time.Duration) (fired <-chan struct{}, stop func()) {
	if d <= 0 {
		return nil, func() {}
	}
	const longestStep, lateness = 100 * time.Millisecond, 20 * time.Millisecond
	step := min(max(d/20, time.Millisecond), longestStep)
	done := make(chan struct{})
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		for d > 0 {
			began := time.Now()
			select {
			case <-ctx.Done():
				return
			case <-time.After(min(step, d)):
			}
			// A step that took far too long was slept through.
			if took := time.Since(began); took < 2*step+lateness {
				d -= took
			}
		}
		close(done)
	}()
	return done, stop
}
