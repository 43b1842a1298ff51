package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"abcdb/sampler"
)

// inheritedCalls is how many calls after a resume may be for jobs of the
// earlier coordinator. It is well above what a sampler has under way.
const inheritedCalls = 4096

// A Coordinator is a [sampler.Simulator] that has workers run the simulations.
type Coordinator struct {
	link     *link
	queue    queueID
	run      runID
	roll     *rollCall
	verifier *verifier
	queueUse *nats.Subscription
	// resumed says that the server knew the run already.
	resumed bool
	// inherited is the sequence number of the last result from before the start.
	inherited uint64

	// life ends with Close, and then maintained is closed.
	life       context.Context
	end        context.CancelFunc
	maintained chan struct{}
	// recheck asks for a look at the jobs before the next beat.
	recheck signal
	sends   sync.WaitGroup
	closing sync.Once

	// Only maintain uses these.
	inbox      inbox
	stuckAt    uint64
	stuckSince time.Time

	mu    sync.Mutex
	calls map[string]*call
	// maybeInherited counts the coming calls to look for before they are queued.
	maybeInherited int
}

// NewCoordinator connects to the server, and picks up whatever an earlier
// coordinator with the same runKey left there. The context covers only that.
// Workers are held to the results of own, which is nil if the simulator cannot
// run here, and gets only a few calls.
func NewCoordinator(ctx context.Context, o Options, id Identity, runKey string, own sampler.Simulator) (*Coordinator, error) {
	// Without an echo, only other coordinators answer this one's questions.
	l, err := connect(ctx, o, "coordinator", nats.NoEcho())
	if err != nil {
		return nil, err
	}
	c := &Coordinator{
		link: l, queue: id.queue(), run: id.queue().run(runKey),
		maintained: make(chan struct{}), recheck: newSignal(), calls: map[string]*call{},
	}
	c.verifier = newVerifier(l, own, o.Command)
	c.life, c.end = context.WithCancel(l.alive)
	if err := c.start(ctx, id); err != nil {
		c.end()
		l.close()
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot set up the run on the NATS server at %s: %w", l.servers, err))
	}
	go c.maintain()
	return c, nil
}

func (c *Coordinator) start(ctx context.Context, id Identity) (err error) {
	if err := c.claimRun(ctx); err != nil {
		return err
	}
	if c.queueUse, err = c.link.answer(c.queue.inUse()); err != nil {
		return err
	}
	if c.roll, err = newRollCall(c.link, id, c.verifier.roster); err != nil {
		return err
	}
	c.link.sweep(ctx, time.Now().Add(-retention))
	if err := c.link.persist(ctx, c.inherit); err != nil {
		return err
	}
	return c.link.persist(ctx, func(ctx context.Context) error {
		_, err := c.repair(ctx)
		return err
	})
}

// inherit finds what an earlier coordinator of the run has left.
func (c *Coordinator) inherit(ctx context.Context) error {
	results, created, err := c.link.ensureStream(ctx, resultsConfig(c.run))
	if err != nil {
		return err
	}
	if c.resumed = !created; c.resumed {
		c.maybeInherited, c.inherited = inheritedCalls, results.CachedInfo().State.LastSeq
	}
	return nil
}

// claimRun takes another name if a copy of the database is being run too.
func (c *Coordinator) claimRun(ctx context.Context) error {
	claim, err := c.link.answer(c.run.inUse())
	if err != nil {
		return err
	}
	taken, err := c.link.answered(ctx, c.run.inUse())
	if err != nil || !taken {
		return err
	}
	c.link.say("a copy of this run is already using the NATS server; the two will not share simulations")
	c.run = c.queue.run(rand.Text())
	if err := claim.Unsubscribe(); err != nil {
		return err
	}
	_, err = c.link.answer(c.run.inUse())
	return err
}

// Simulate waits for a worker's result, for as long as that takes. The server
// keeps the result until its Stored is called.
func (c *Coordinator) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if err := ctx.Err(); err != nil {
		return sampler.Result{}, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(c.life, cancel)()
	job := encodeJob(theta, seed)
	call := c.join(job)
	a, err := c.await(ctx, call, job)
	switch {
	case err == nil:
		if a.failed() {
			a.Worker = a.from.Name
		}
		a.Stored = sync.OnceFunc(func() { c.leave(call, true) })
		return a.Result, nil
	case c.life.Err() != nil:
		return sampler.Result{}, cmp.Or(context.Cause(c.link.alive), errors.New("the coordinator is closed"))
	case ctx.Err() != nil:
		c.leave(call, false)
		return sampler.Result{}, ctx.Err()
	}
	c.leave(call, true)
	return sampler.Result{}, fmt.Errorf("the result for seed %d: %w", seed, err)
}

// await returns the first answer to a call that is verified.
func (c *Coordinator) await(ctx context.Context, call *call, job []byte) (answer, error) {
	for {
		c.mu.Lock()
		msg, done := call.result, call.done
		c.mu.Unlock()
		if msg == nil {
			select {
			case <-done:
				continue
			case <-ctx.Done():
				return answer{}, ctx.Err()
			}
		}
		a, err := decodeResult(msg.Data())
		if err == nil {
			a, err = c.verifier.verify(ctx, job, a)
		}
		if !errors.Is(err, errUnverified) {
			return a, err
		}
		c.discard(call, msg)
	}
}
