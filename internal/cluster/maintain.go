package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"
)

const (
	// resultAckWait only has to outlast a commit. A result that is delivered
	// again does no harm.
	resultAckWait = time.Minute
	// A pull asks for many results, since its round trip bounds the coordinator's
	// rate. Two may be in transit, below the 64 MB at which the server drops a client.
	resultsPerPull, bytesPerPull = 1024, 16 << 20
	// parallelLookups bounds the requests that a repair has under way.
	parallelLookups = 32
)

// An inbox is the coordinator's subscription to its results.
type inbox struct {
	consumer string
	reader   jetstream.ConsumeContext
	// session is the connection that it was opened on.
	session context.Context
}

// maintain keeps the server in step with the calls until the coordinator closes.
func (c *Coordinator) maintain() {
	defer close(c.maintained)
	defer func() { c.inbox.reader.Stop() }()
	beat := time.NewTicker(c.link.beat)
	defer beat.Stop()
	failures := 0
	for {
		select {
		case <-c.life.Done():
			return
		case <-beat.C:
			c.roll.call()
		case <-c.link.restored:
		case <-c.recheck:
		}
		if c.link.current().Err() != nil {
			continue
		}
		if err := c.requeueLost(c.life); err == nil {
			failures = 0
		} else if failures++; failures > 2 { // a race with another client passes by itself
			c.link.complain("queue simulations", err)
		}
	}
}

// requeueLost queues each awaited job that is neither queued, running nor done.
func (c *Coordinator) requeueLost(ctx context.Context) error {
	awaited := c.awaited()
	request, cancel := c.link.request(ctx)
	queued, err := c.repair(request)
	cancel()
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelLookups)
	for _, call := range awaited {
		if queued[c.queue.job(call.id)] > 0 || c.hasResult(call) {
			continue
		}
		group.Go(func() error {
			if found, err := c.link.locate(ctx, call.id); found != nowhere || err != nil || c.hasResult(call) {
				return err
			}
			_, err := c.link.store(context.WithoutCancel(ctx), c.queue.job(call.id), call.job) // as in send
			return err
		})
	}
	return group.Wait()
}

func (c *Coordinator) awaited() []*call {
	c.mu.Lock()
	defer c.mu.Unlock()
	var calls []*call
	for _, call := range c.calls {
		if call.users > 0 && call.result == nil && !call.sending {
			calls = append(calls, call)
		}
	}
	return calls
}

func (c *Coordinator) hasResult(call *call) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return call.result != nil
}

// repair creates what the server lacks, and counts the run's queued jobs by
// subject.
func (c *Coordinator) repair(ctx context.Context) (map[string]uint64, error) {
	if err := c.openInbox(ctx); err != nil {
		return nil, err
	}
	stream, _, err := c.link.ensureStream(ctx, queueConfig(c.queue))
	if err != nil {
		return nil, err
	}
	consumer, err := soleConsumer(ctx, stream)
	if err == nil && c.stuck(stream.CachedInfo(), consumer.CachedInfo()) {
		if err = stream.DeleteConsumer(ctx, consumer.CachedInfo().Name); err == nil {
			err = jetstream.ErrConsumerNotFound
		}
	}
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = createConsumer(ctx, stream, consumerConfig(c.queue.subjects(), c.link.ackWait))
	}
	if err != nil {
		return nil, err
	}
	c.roll.announce(consumer.CachedInfo().Name)
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(c.queue.jobsOf(c.run)))
	if err != nil {
		return nil, err
	}
	return info.State.Subjects, nil
}

// createConsumer takes the stream's one consumer if that came first: from another
// coordinator, or from a request of ours that a slow server got to after all.
func createConsumer(ctx context.Context, stream jetstream.Stream, config jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	consumer, err := stream.CreateConsumer(ctx, config)
	if err != nil {
		if first, again := soleConsumer(ctx, stream); again == nil {
			return first, nil
		}
	}
	return consumer, err
}

// stuck reports whether the queue has long held jobs that its consumer will
// never deliver. A server that crashes can recover the two out of step.
func (c *Coordinator) stuck(queue *jetstream.StreamInfo, consumer *jetstream.ConsumerInfo) bool {
	if queue.State.Msgs == 0 || consumer.NumAckPending > 0 || consumer.Delivered.Stream < queue.State.FirstSeq ||
		queue.State.FirstSeq != c.stuckAt {
		c.stuckAt, c.stuckSince = queue.State.FirstSeq, time.Now()
	}
	return time.Since(c.stuckSince) > 2*c.link.beat
}

// openInbox reads results through a new consumer after each reconnection, so
// that those lost in transit come again at once.
func (c *Coordinator) openInbox(ctx context.Context) error {
	session := c.link.current()
	if c.inbox.session == session {
		if _, err := c.link.js.Consumer(ctx, c.run.stream(), c.inbox.consumer); err == nil || ignoreMissing(err) != nil {
			return err
		}
	}
	if c.inbox.reader != nil {
		c.inbox.reader.Stop()
	}
	stream, _, err := c.link.ensureStream(ctx, resultsConfig(c.run))
	if err != nil {
		return err
	}
	old, err := soleConsumer(ctx, stream)
	if err == nil {
		err = stream.DeleteConsumer(ctx, old.CachedInfo().Name)
	}
	if ignoreMissing(err) != nil {
		return err
	}
	consumer, err := createConsumer(ctx, stream, consumerConfig(c.run.results(), resultAckWait))
	if err != nil {
		return err
	}
	size := max(bytesPerPull, 2*int(c.link.nc.MaxPayload())) // a result that fits no pull would stall them all
	reader, err := consumer.Consume(c.receive, jetstream.PullMaxMessagesWithBytesLimit(batchFor(consumer, resultsPerPull), size))
	if err != nil {
		return err
	}
	c.inbox = inbox{consumer.CachedInfo().Name, reader, session}
	return nil
}
