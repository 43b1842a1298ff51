package cluster

import (
	"errors"

	"github.com/nats-io/nats.go/jetstream"
)

// A call lasts from the first request for a job, or the arrival of its result,
// until that result is stored.
type call struct {
	id  jobID
	job []byte
	// users counts those who wait for the result or have yet to store it.
	users   int
	sending bool
	// done is closed when result is set.
	done   chan struct{}
	result jetstream.Msg
}

// join returns the call for a job, and sees to it that the job is queued.
func (c *Coordinator) join(job []byte) *call {
	c.mu.Lock()
	defer c.mu.Unlock()
	call, known := c.callFor(digest(job))
	call.users++
	if call.job == nil {
		call.job = job
	}
	switch {
	case known:
	case c.maybeInherited > 0:
		c.maybeInherited--
		c.recheck.raise()
	case c.life.Err() == nil:
		call.sending = true
		c.sends.Go(func() { c.send(call) }) // the client can block, and Simulate must not
	}
	return call
}

// discard removes a result from the server, and queues its job again.
func (c *Coordinator) discard(call *call, result jetstream.Msg) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if call.result != result { // another user was quicker, or another result came
		return
	}
	call.result, call.done = nil, make(chan struct{})
	if c.life.Err() != nil {
		return
	}
	call.sending = true
	c.sends.Go(func() {
		ctx, cancel := c.link.request(c.link.alive)
		defer cancel()
		_ = result.DoubleAck(ctx) // or it comes again, and is discarded again
		c.send(call)
	})
}

func (c *Coordinator) callFor(key string) (_ *call, known bool) {
	if _, known = c.calls[key]; !known {
		c.calls[key] = &call{id: jobID{c.run, key}, done: make(chan struct{})}
	}
	return c.calls[key], known
}

func (c *Coordinator) send(call *call) {
	// Close waits for the answer, so that no job slips in behind its purge.
	_, err := c.link.store(c.link.alive, c.queue.job(call.id), call.job)
	c.mu.Lock()
	call.sending = false
	c.mu.Unlock()
	if err != nil {
		c.recheck.raise()
	}
}

// leave ends one use of a call. The last user to spend the result removes it
// from the server.
func (c *Coordinator) leave(call *call, spent bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if call.users--; call.users == 0 && spent {
		delete(c.calls, call.id.key)
		// If this is lost, the result stays on the server until the run ends.
		go func(result jetstream.Msg) { _ = result.Ack() }(call.result)
	}
}

// receive hands a result to its call, or keeps it for a call to come.
func (c *Coordinator) receive(msg jetstream.Msg) {
	if c.outdated(msg) {
		_ = msg.Ack()
		return
	}
	c.mu.Lock()
	call, _ := c.callFor(jobAt(msg.Subject()).key)
	earlier := call.result
	call.result = msg
	if earlier == nil {
		close(call.done)
	}
	c.mu.Unlock()
	if earlier != nil && !sameMessage(earlier, msg) {
		_ = earlier.Ack() // the job ran twice, and one copy is enough
	}
}

// outdated reports whether msg stands for a result that was too large before
// the resume, and would fit now. A newer one would only come again: a worker
// keeps the limit that it was told when it connected.
func (c *Coordinator) outdated(msg jetstream.Msg) bool {
	if len(msg.Data()) != resultHeaderSize {
		return false
	}
	if meta, err := msg.Metadata(); err != nil || meta.Sequence.Stream > c.inherited {
		return false
	}
	_, err := decodeResult(msg.Data())
	oversize, ok := errors.AsType[*oversizeError](err)
	return ok && oversize.bytes <= c.link.nc.MaxPayload()
}

func sameMessage(a, b jetstream.Msg) bool {
	ma, errA := a.Metadata()
	mb, errB := b.Metadata()
	return errA != nil || errB != nil || ma.Sequence.Stream == mb.Sequence.Stream
}
