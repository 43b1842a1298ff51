package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// How long Close tries to tidy up, unless a finished run has its server. An
// interrupted user is waiting.
const (
	absenceBeats     = 5
	interruptTimeout = 500 * time.Millisecond
)

// Close withdraws the run's queued jobs and disconnects. A finished run leaves
// nothing on the server. Any other keeps its results there for a resume, and
// the simulations that are running add theirs. An error means that the server
// keeps more than that, until it expires.
func (c *Coordinator) Close(finished bool) (err error) {
	c.closing.Do(func() {
		c.mu.Lock()
		c.end()
		c.mu.Unlock()
		defer c.link.close()
		timeout := interruptTimeout
		if finished && c.link.nc.IsConnected() {
			timeout = c.link.patience
		} else if finished {
			timeout = absenceBeats * c.link.beat
		}
		err = within(timeout, func(ctx context.Context) error { return c.tidy(ctx, finished) })
		if errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled) {
			err = errors.New("it does not answer")
		}
		if err != nil {
			err = fmt.Errorf("could not clear this run from the NATS server at %s, where it expires in %d days: %w",
				c.link.servers, retention/(24*time.Hour), err)
		}
	})
	return err
}

func (c *Coordinator) tidy(ctx context.Context, finished bool) error {
	<-c.maintained
	c.sends.Wait()
	c.mu.Lock()
	nothingToKeep := finished || len(c.calls) == 0 && !c.resumed
	c.mu.Unlock()
	for {
		err := c.withdraw(ctx)
		if err == nil && nothingToKeep {
			err = c.removeResults(ctx)
		}
		if err == nil || !sleep(ctx, c.link.beat/10) {
			return err
		}
	}
}

// withdraw removes the run's jobs, and the queue too unless another run uses it.
func (c *Coordinator) withdraw(ctx context.Context) error {
	_ = c.queueUse.Unsubscribe() // fails only when done before
	ctx, cancel := c.link.request(ctx)
	defer cancel()
	stream, err := c.link.js.Stream(ctx, c.queue.stream())
	if err != nil {
		return ignoreMissing(err)
	}
	if err := stream.Purge(ctx, jetstream.WithPurgeSubject(c.queue.jobsOf(c.run))); err != nil {
		return ignoreMissing(err)
	}
	info, err := stream.Info(ctx)
	if err != nil || info.State.Msgs > 0 {
		return ignoreMissing(err)
	}
	if used, err := c.link.answered(ctx, c.queue.inUse()); used || err != nil {
		return err
	}
	return ignoreMissing(c.link.js.DeleteStream(ctx, c.queue.stream()))
}

func (c *Coordinator) removeResults(ctx context.Context) error {
	if err := c.link.nc.Publish(c.queue.finished(c.run), nil); err != nil {
		return err
	}
	ctx, cancel := c.link.request(ctx)
	defer cancel()
	return ignoreMissing(c.link.js.DeleteStream(ctx, c.run.stream()))
}
