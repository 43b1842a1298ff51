package cluster

import (
	"context"
	"time"
)

// A timing holds the waits that tests shorten or lengthen.
type timing struct {
	// beat is how often workers report progress and coordinators look after
	// their jobs. Retries come at fractions of it.
	beat time.Duration
	// ackWait of silence gives a worker's job to another.
	ackWait time.Duration
	// answerWait is how long a live server or peer may take to answer.
	answerWait time.Duration
	// reconnection is how long clients may take to find a server that is back.
	reconnection time.Duration
	// exchange bounds one request to the server.
	exchange time.Duration
	// patience bounds the waiting for a slow server where nothing tries again
	// later: at the start and at the end.
	patience time.Duration
}

var defaultTiming = timing{
	beat: time.Second, ackWait: 6 * time.Second, answerWait: 2 * time.Second, reconnection: time.Second,
	exchange: 10 * time.Second, patience: time.Minute,
}

// A signal wakes one goroutine. Raising it twice is the same as once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// sleep reports whether ctx outlasted d.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// within gives up on f after d, even if f is stuck on a dead socket.
func within(d time.Duration, f func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- f(ctx) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}
