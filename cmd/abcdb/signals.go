package main

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"
)

// A signalError is the cause of a context that a signal ended.
type signalError struct{ signal syscall.Signal }

func (e signalError) Error() string {
	if e.signal == syscall.SIGINT {
		return "interrupted"
	}
	return "interrupted (" + e.signal.String() + ")"
}

func (e signalError) status() int { return 128 + int(e.signal) }

// cancelOnSignal returns a context that the first signal ends. A second one ends
// the program at once.
func cancelOnSignal() context.Context {
	// A closed pipe then fails the write, and does not kill a run. Ignoring the
	// signal would do the same, but simulators would inherit that.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 2)
	signal.Notify(signals, append(warningSignals, syscall.SIGINT, syscall.SIGTERM)...)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	go func() {
		cause := signalError{(<-signals).(syscall.Signal)}
		cancel(cause)
		// Programs such as timeout send one signal twice: to us, and to our group.
		const echo = 100 * time.Millisecond
		first := time.Now()
		for next := range signals {
			// A warning may be repeated, and asks for no haste.
			if time.Since(first) > echo && !slices.Contains(warningSignals, next) {
				os.Exit(cause.status())
			}
		}
	}()
	return ctx
}

// abandonOnSignal gives work that only reads a moment to tidy up, and then leaves
// it behind: neither a pipe nor SQLite between two rows can be interrupted.
func abandonOnSignal(ctx context.Context, read func() error) error {
	const grace = 500 * time.Millisecond
	done := make(chan error, 1)
	go func() { done <- read() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(grace):
		return ctx.Err()
	}
}
