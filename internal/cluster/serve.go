package cluster

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"abcdb/sampler"
)

// handBackTimeout bounds the time that a worker takes to stop.
const handBackTimeout = 3 * time.Second

// Serve runs the jobs of every run with the given Identity, at most workers at
// a time. When ctx ends, it hands its jobs back and returns ctx's error. After
// an error from sim it hands that job back, finishes the others and returns
// the error. If a coordinator sets it aside, it hands all back and says why.
func Serve(ctx context.Context, o Options, id Identity, sim sampler.Simulator, workers int) error {
	if workers < 1 {
		return fmt.Errorf("a worker needs at least 1 slot, not %d", workers)
	}
	l, err := connect(ctx, o, "worker")
	if err != nil {
		return err
	}
	defer l.close()
	taking, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	w := &worker{
		link: l, self: peer{Protocol: protocol, Identity: id, Host: hostname()}, queue: id.queue(),
		sim: Limit(sim, workers), slots: newSlots(workers), fail: fail, announced: newSignal(),
		endPull: func() {}, held: map[*job]struct{}{}, from: newOrigin(o.Trusted),
	}
	stopping, stop := context.WithCancel(ctx)
	defer stop()
	if err := w.takeDirectJobs(stopping, func(why error) { fail(why); stop() }); err != nil {
		return err
	}
	presence, err := l.answer(presenceSubject(w.origin().Name))
	if err != nil {
		return err
	}
	defer context.AfterFunc(stopping, func() { _ = presence.Unsubscribe() })()
	if _, err := l.nc.Subscribe(rollCallSubject, w.answerRollCall); err != nil {
		return err
	}
	if _, err := l.nc.Subscribe(w.queue.finished("*"), w.dropRun); err != nil {
		return err
	}
	l.say(fmt.Sprintf("connected to %s as %s; taking jobs, %d at a time", l.servers, w.origin().Name, workers))

	defer context.AfterFunc(l.alive, func() { fail(context.Cause(l.alive)); stop() })()
	waiting, giveUp := context.WithCancel(context.Background())
	go func() {
		defer giveUp()
		w.work(taking, stopping)
	}()
	defer context.AfterFunc(stopping, func() { time.AfterFunc(handBackTimeout, giveUp) })()
	<-waiting.Done()
	return cmp.Or(ctx.Err(), context.Cause(taking))
}

// work takes jobs until taking ends, and runs them until stopping ends.
func (w *worker) work(taking, stopping context.Context) {
	running, abandon := context.WithCancel(context.Background())
	defer abandon()
	go w.reportProgress(running)
	for taking.Err() == nil {
		consumer, err := w.findQueue(taking)
		if err == nil {
			err = w.pull(taking, running, consumer)
		} else if ignoreMissing(err) != nil {
			w.link.complain("find the job queue", err)
		}
		if err != nil {
			select {
			case <-taking.Done():
			case <-w.announced:
			case <-w.link.restored:
			case <-time.After(w.link.beat):
			}
		}
	}
	// Only now: a job handed back earlier could return to this worker's pull.
	defer context.AfterFunc(stopping, abandon)()
	w.jobs.Wait()
	w.endDirectJobs()
	flush, cancel := w.link.request(context.Background())
	defer cancel()
	_ = w.link.nc.FlushWithContext(flush) // what is lost is redelivered
}

func (w *worker) findQueue(ctx context.Context) (jetstream.Consumer, error) {
	ctx, cancel := w.link.request(ctx)
	defer cancel()
	stream, err := w.link.js.Stream(ctx, w.queue.stream())
	if err != nil {
		return nil, err
	}
	return soleConsumer(ctx, stream)
}

// pull keeps one request waiting on the server, for as many jobs as there are
// free slots, until it fails or is interrupted.
func (w *worker) pull(taking, running context.Context, consumer jetstream.Consumer) error {
	ctx, cancel := context.WithCancel(taking)
	defer cancel()
	defer context.AfterFunc(w.link.current(), cancel)()
	w.mu.Lock()
	w.consumer, w.endPull = consumer.CachedInfo().Name, cancel
	w.mu.Unlock()
	for free := w.slots.awaitFree(ctx); free > 0; free = w.slots.awaitFree(ctx) {
		batch, err := consumer.Fetch(batchFor(consumer, free), jetstream.FetchContext(ctx))
		if err != nil {
			return err
		}
		for msg := range batch.Messages() {
			slot := w.slots.take()
			w.jobs.Go(func() { w.handle(running, msg, slot) })
		}
		if err := batch.Error(); err != nil && ctx.Err() == nil {
			return err
		}
	}
	return nil
}

// reportProgress keeps the server from giving the held jobs to others.
func (w *worker) reportProgress(ctx context.Context) {
	for sleep(ctx, w.link.beat) {
		for _, j := range w.heldJobs() {
			_ = j.msg.InProgress() // the next report is a beat away
		}
	}
}

// dropRun stops the simulations that a finished run no longer needs.
func (w *worker) dropRun(m *nats.Msg) {
	for _, j := range w.heldJobs() {
		if m.Subject == w.queue.finished(j.id.run) {
			j.cancel(errRunFinished)
		}
	}
}
