package protocol

import (
	"context"
	"strings"
	"sync"
	"time"
	"unicode"

	"abcdb/sampler"
)

// signalGrace is how long our own signal may lag behind a simulator's when a
// batch system stops the whole job.
const signalGrace = 2 * time.Second

// failures holds each failure back for a moment, in case that the job is being
// stopped: a program that catches the signal can end in any way at all, and a
// failure that is stored changes the posterior.
type failures struct {
	mu sync.Mutex
	// usual has the kinds of failure that have outlasted the whole grace.
	usual map[string]bool
	// first is when the first hold ended, and last the latest.
	first, last time.Time
}

// hold waits for the whole grace after a signal or a new kind of failure. A usual
// kind waits for a tenth of the time since the last, so that a model that often
// fails is hardly slowed.
func (f *failures) hold(ctx context.Context, r reply) {
	// A timeout is of our own making, and some contexts can never end.
	if r.Status == sampler.StatusTimeout || ctx.Done() == nil {
		return
	}
	kind := kindOf(r.Message)
	wait := signalGrace
	f.mu.Lock()
	if !r.signalled && len(f.usual) > 0 && (f.usual[kind] || len(f.usual) > 2+int(time.Since(f.first).Minutes())) {
		wait = min(wait, max(time.Since(f.last), r.Elapsed)/10)
	}
	f.mu.Unlock()
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.last = time.Now()
	if f.usual == nil {
		f.usual, f.first = map[string]bool{}, f.last
	}
	if wait == signalGrace {
		f.usual[kind] = true
	}
}

// kindOf is a message's first and last line, without the numbers that vary.
func kindOf(message string) string {
	first, _, _ := strings.Cut(message, "\n")
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, first+message[strings.LastIndexByte(message, '\n')+1:])
}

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
