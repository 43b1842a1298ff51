package protocol

import (
	"sync"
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
	var mu sync.Mutex
	var timer *time.Timer
	last, stopped := time.Now(), false
	mu.Lock()
	defer mu.Unlock()
	timer = time.AfterFunc(step, func() {
		mu.Lock()
		defer mu.Unlock()
		// A step that took far too long was slept through.
		if took := time.Since(last); took < 2*step+lateness {
			d -= took
		}
		last = time.Now()
		if d <= 0 {
			close(done)
		} else if !stopped {
			timer.Reset(min(step, d))
		}
	})
	return done, func() {
		mu.Lock()
		defer mu.Unlock()
		stopped = true
		timer.Stop()
	}
}
