package protocol

import (
	"context"
	"fmt"
	"math"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
)

// A transport is a protocol: it takes a call to the program, and brings back
// the reply.
type transport interface {
	carry(ctx context.Context, c Call) (reply, error)
	Close()
}

// A Simulator runs a program, in as many processes as there are concurrent calls.
type Simulator struct {
	transport
	runner   *runner
	shaper   shaper
	sharing  sharing
	failures grace.Holder
}

func newSimulator(t transport, r *runner) *Simulator {
	s := &Simulator{transport: t, runner: r, shaper: shaper{columns: r.Columns}}
	s.sharing.dir, s.sharing.private, s.sharing.run = r.Dir, r.PrivateFolder, s.ask
	return s
}

// Run makes a call. As with [sampler.Simulator], an error means that no
// simulation took place.
func (s *Simulator) Run(ctx context.Context, c Call) (sampler.Result, error) {
	if err := s.runner.admit(ctx, c.Inputs); err != nil {
		return sampler.Result{}, err
	}
	for again := false; ; again = true {
		r, err := s.sharing.call(ctx, c)
		if err != nil || r.Status == sampler.StatusOK {
			return r.Result, err
		}
		if r.Status != sampler.StatusTimeout { // which is of our own making
			s.failures.Hold(ctx, grace.Failure{Message: r.Message, Elapsed: r.Elapsed, Signalled: r.signalled})
		}
		if err := s.runner.stopped(ctx); err != nil {
			return sampler.Result{}, err
		}
		// A signal that spared us is the model's fault only if it comes again.
		if !r.signalled || again {
			return r.Result, nil
		}
	}
}

// Warning returns a warning, if the workers seem to share a file and no harm could
// be shown; otherwise "".
func (s *Simulator) Warning() string {
	s.sharing.mu.Lock()
	defer s.sharing.mu.Unlock()
	return s.sharing.warning
}

func (s *Simulator) ask(ctx context.Context, c Call) (reply, error) {
	r, err := s.carry(ctx, c)
	if err == nil {
		err = s.shaper.shape(&r, c.Part)
	}
	if err != nil {
		return reply{}, err
	}
	if s.runner.LogLikelihood && r.Status == sampler.StatusOK {
		r.readLogLikelihood()
	}
	return r, nil
}

// readLogLikelihood takes the one number of the output for the log likelihood.
func (r *reply) readLogLikelihood() {
	switch {
	case r.HasDistance:
		r.invalidate(`the answer has a "distance", but model.returns asks for a "log_likelihood"`)
	case len(r.Output) != 1:
		r.invalidate(fmt.Sprintf("the output has %d values; it must be one, the log likelihood", len(r.Output)))
	case !(r.Output[0] <= math.MaxFloat64):
		r.invalidate(fmt.Sprintf("the log likelihood is %v; it must be a number, or minus infinity", r.Output[0]))
	default:
		r.LogLikelihood, r.HasLogLikelihood, r.Output = r.Output[0], true, nil
	}
}
