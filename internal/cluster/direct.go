package cluster

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"
)

// A direct job is for one worker in particular. While the worker is at it, it
// asks on the reply subject at each beat, so that each side knows of the other.
// Its last message is the result, or declined.
const declined = "-"

var (
	errAbsent   = errors.New("the worker did not take the job")
	errVanished = errors.New("the worker fell silent during the job")
)

// unanswered reports whether a direct job ended for want of its worker.
func unanswered(err error) bool { return errors.Is(err, errAbsent) || errors.Is(err, errVanished) }

// runDirect has a worker run a job, and waits out the server's absence.
func (l *link) runDirect(ctx context.Context, worker string, job []byte) (answer, error) {
	for {
		session, unsettled := l.current(), l.unsettled() > 0
		a, err := l.tryOnce(ctx, session, worker, job)
		serversFault := session.Err() != nil || !l.nc.IsConnected() || unsettled && errors.Is(err, errAbsent)
		if err == nil || !serversFault && ctx.Err() == nil {
			return a, err
		}
		if !sleep(ctx, l.beat/4) {
			return a, ctx.Err()
		}
	}
}

func (l *link) tryOnce(ctx, session context.Context, worker string, job []byte) (answer, error) {
	replies, err := l.nc.SubscribeSync(l.nc.NewInbox())
	if err != nil {
		return answer{}, err
	}
	defer func() { _ = replies.Unsubscribe() }()
	if err := l.nc.PublishRequest(directSubject(worker), replies.Subject, job); err != nil {
		return answer{}, err
	}
	for {
		wait, cancel := context.WithTimeout(ctx, l.ackWait)
		stop := context.AfterFunc(session, cancel)
		m, err := replies.NextMsgWithContext(wait)
		stop()
		cancel()
		switch {
		case errors.Is(err, nats.ErrNoResponders), err == nil && string(m.Data) == declined:
			return answer{}, errAbsent
		case err != nil:
			return answer{}, errVanished
		case len(m.Data) > 0:
			return decodeResult(m.Data)
		}
		_ = m.Respond(nil) // the worker goes on unless it hears that nobody listens
	}
}

// takeDirectJobs is the worker's side, until ctx ends. A check's result is empty
// for a pass, and otherwise says why the worker is set aside.
func (w *worker) takeDirectJobs(ctx context.Context, setAside func(error)) error {
	name := w.origin().Name
	var running sync.WaitGroup
	direct, err := w.link.nc.Subscribe(directSubject(name), func(m *nats.Msg) { running.Go(func() { w.runDirectJob(ctx, m) }) })
	if err != nil {
		return err
	}
	closed := make(chan struct{})
	direct.SetClosedHandler(func(string) { close(closed) })
	w.endDirectJobs = func() {
		if direct.Drain() != nil {
			return
		}
		// Without a server, the drain would wait in vain.
		defer context.AfterFunc(w.link.current(), func() { _ = direct.Unsubscribe() })()
		<-closed
		running.Wait()
	}
	_, err = w.link.nc.Subscribe(checkResultSubject(name), func(m *nats.Msg) {
		if len(m.Data) > 0 {
			setAside(fmt.Errorf("this worker is set aside: %s", m.Data))
			return
		}
		w.mu.Lock()
		defer w.mu.Unlock()
		w.from.Trust = max(w.from.Trust, verified)
	})
	return err
}

func (w *worker) runDirectJob(ctx context.Context, m *nats.Msg) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		for sleep(ctx, w.link.beat) {
			if _, err := w.link.nc.Request(m.Reply, nil, w.link.beat); errors.Is(err, nats.ErrNoResponders) {
				cancel()
			}
		}
	}()
	reply := []byte(declined)
	defer func() { _ = m.Respond(reply) }() // if this is lost, the silence tells
	theta, seed, err := decodeJob(m.Data)
	if err != nil {
		return
	}
	slot := w.slots.takeUnreserved(ctx)
	if slot == nil {
		return
	}
	defer slot.release()
	if result, err := w.simulate(ctx, theta, seed); err == nil {
		reply = w.encode(result)
	}
}
