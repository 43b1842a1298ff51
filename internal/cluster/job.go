package cluster

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
)

// deliveryBeats is how long a connected worker offers a result that the server
// will not take. After a lost store, that needs the coordinator.
const deliveryBeats = 600

var errWorkerReserved = errors.New("the worker is reserved for another job")

// A job is one delivery to a worker.
type job struct {
	id     jobID
	msg    jetstream.Msg
	slot   *slot
	cancel context.CancelCauseFunc
}

// handle sees a delivery through, and tells the server what became of it. Any
// acknowledgement may be lost: the job is then delivered again.
func (w *worker) handle(ctx context.Context, msg jetstream.Msg, slot *slot) {
	defer slot.release()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	j := &job{jobAt(msg.Subject()), msg, slot, cancel}
	w.mu.Lock()
	w.held[j] = struct{}{}
	w.mu.Unlock()

	found, err := w.process(ctx, j)

	w.mu.Lock()
	delete(w.held, j)
	w.mu.Unlock()
	switch {
	case errors.Is(err, errMalformed):
		w.link.sayOnce("dropped a malformed job")
		_ = msg.Term()
	case errors.Is(context.Cause(ctx), errRunFinished), errors.Is(err, jetstream.ErrStreamNotFound):
		_ = msg.Term() // nobody can receive its result
	case err != nil && ctx.Err() != nil:
		_ = msg.Nak()
	case err != nil:
		_ = msg.NakWithDelay(w.link.beat / 4) // lest it come straight back
	case found == inResults:
		_ = msg.Ack()
	default:
		// The worker that holds it acknowledges it, through its own delivery.
	}
}

// process runs a job unless another worker has, and says where the job now is.
func (w *worker) process(ctx context.Context, j *job) (place, error) {
	theta, seed, err := decodeJob(j.msg.Data())
	meta, metaErr := j.msg.Metadata()
	if err != nil || metaErr != nil || digest(j.msg.Data()) != j.id.key {
		return nowhere, errMalformed
	}
	// A server that crashed may have forgotten its last deliveries.
	again := meta.NumDelivered > 1 || w.link.justRestored()
	deaths := 0
	if again {
		if found, err := w.link.locate(ctx, j.id); found != nowhere || err != nil {
			return found, err
		}
		if deaths, err = w.deaths(ctx, j.id); err != nil {
			return nowhere, err
		}
	}
	holding, err := w.link.answer(j.id.held())
	if err != nil {
		return nowhere, err
	}
	defer func() { _ = holding.Unsubscribe() }()

	if deaths >= maxDeaths {
		return inResults, w.deliver(ctx, j, sampler.Result{Status: sampler.StatusError, Message: killerMessage})
	}
	if err := w.makeRoom(ctx, j, deaths > 0); err != nil {
		return nowhere, err
	}
	if again {
		survived, err := w.recordAttempt(ctx, j.id, deaths)
		if err != nil {
			return nowhere, err
		}
		defer survived()
	}
	result, err := w.simulate(ctx, theta, seed)
	if err != nil {
		return nowhere, err
	}
	if !again { // with no note at stake, the next job may come while this one is stored
		j.slot.release()
	}
	return inResults, w.deliver(ctx, j, result)
}

// makeRoom returns once the job may start, if need be with the worker to itself.
func (w *worker) makeRoom(ctx context.Context, j *job, alone bool) error {
	if !j.slot.admit(alone) {
		return errWorkerReserved
	}
	if alone {
		w.interruptPull()
		j.slot.awaitAlone(ctx)
	}
	return ctx.Err()
}

func (w *worker) simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if w.origin().Trust != trusted {
		ctx = grace.Delegate(ctx) // the coordinator waits once, where each worker that repeats it would
	}
	result, err := w.sim.Simulate(ctx, theta, seed)
	if err != nil && ctx.Err() == nil {
		w.fail(fmt.Errorf("this worker cannot simulate: %w", err))
	}
	return result, err
}

func (w *worker) encode(result sampler.Result) []byte {
	return encodeResult(answer{result, w.origin()}, w.link.nc.MaxPayload())
}

// deliver returns once the server has stored the result.
func (w *worker) deliver(ctx context.Context, j *job, result sampler.Result) error {
	for refusals := 0; ; {
		// A finished simulation is worth one try, even when the worker is stopping.
		_, err := w.link.store(context.WithoutCancel(ctx), j.id.result(), w.encode(result))
		if err == nil {
			return nil
		}
		if errors.Is(err, jetstream.ErrNoStreamResponse) {
			j.slot.release() // the run may be gone for good
		} else {
			w.link.complain("store a result", err)
		}
		if w.link.nc.IsConnected() {
			refusals++
		}
		if refusals > 4*deliveryBeats || !sleep(ctx, w.link.beat/4) {
			return err
		}
	}
}
