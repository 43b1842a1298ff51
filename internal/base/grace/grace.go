// Package grace holds a command's failure back for a moment, in case that the job
// is being stopped: a program that catches the signal can end in any way at all,
// and a failure that is stored changes the posterior.
package grace

import (
	"context"
	"strings"
	"sync"
	"time"
	"unicode"
)

// Period is how long our own signal may lag behind a simulator's when a batch
// system stops the whole job.
const Period = 2 * time.Second

// A Failure is what decides how long one is held.
type Failure struct {
	Message string
	Elapsed time.Duration
	// Signalled says that a signal from outside ended the program, and Repeated that
	// another machine has failed at the same simulation.
	Signalled, Repeated bool
}

// A Holder knows which failures are usual. Its zero value is ready.
type Holder struct {
	mu sync.Mutex
	// usual has the kinds of failure that have outlasted the whole period.
	usual map[string]bool
	// first is when the first hold ended, and last the latest.
	first, last time.Time
}

type delegated struct{}

// Delegate returns a context whose failures someone else holds, unless a signal
// is known to be their cause.
func Delegate(ctx context.Context) context.Context { return context.WithValue(ctx, delegated{}, true) }

// Hold waits for the whole period after a signal or a new kind of failure. A usual
// kind waits for a tenth of the time since the last, so that a model that often
// fails is hardly slowed, and not at all if it was repeated.
func (h *Holder) Hold(ctx context.Context, f Failure) {
	// Some contexts can never end.
	if ctx.Done() == nil || !f.Signalled && ctx.Value(delegated{}) != nil {
		return
	}
	kind, wait := KindOf(f.Message), Period
	h.mu.Lock()
	switch {
	case f.Signalled || len(h.usual) == 0:
	case f.Repeated && h.usual[kind]:
		wait = 0
	case h.usual[kind] || len(h.usual) > 2+int(time.Since(h.first).Minutes()):
		wait = min(wait, max(time.Since(h.last), f.Elapsed)/10)
	}
	h.mu.Unlock()
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.last = time.Now()
	if h.usual == nil {
		h.usual, h.first = map[string]bool{}, h.last
	}
	if wait == Period {
		h.usual[kind] = true
	}
}

// KindOf is a message's first and last line, without the numbers that vary.
func KindOf(message string) string {
	first, _, _ := strings.Cut(message, "\n")
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, first+message[strings.LastIndexByte(message, '\n')+1:])
}
