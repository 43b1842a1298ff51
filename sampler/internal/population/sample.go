package population

import (
	"context"
	"fmt"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

type checkpoint struct {
	SMC State `json:"smc"`
}

// Open returns the state of the population that is a run's result.
func Open(log *runlog.Log) (*State, error) {
	saved, err := runlog.Attach[checkpoint](log)
	if err != nil {
		return nil, err
	}
	return &saved.SMC, nil
}

// Sample takes the population to its target, as the run's result. It starts from
// the pilot's generation, whose way down is paid for, or if that is nil from the
// prior.
func (p *Population) Sample(ctx context.Context, handover *record.Stream) (err error) {
	if p.State, err = Open(p.Executor.Log); err != nil {
		return err
	}
	p.aim(p.State)
	if p.State.Stream == 0 {
		err = p.start(ctx, handover)
	}
	for err == nil && !p.finished(p.State) {
		if err = p.checkProgress(); err == nil {
			err = p.updateSurrogate(ctx)
		}
		if err == nil {
			err = p.Advance(ctx, p.Executor.Budget())
		}
	}
	switch target := p.Target.Epsilon; {
	case p.State.Generation == 0:
		return exec.RanOut(err, "before the first whole generation")
	case target == 0 || p.State.Epsilon == target:
		return exec.Reached(err)
	default:
		return exec.RanOut(err, "at epsilon %.6g, above the target %.6g; the result is the last whole generation", p.State.Epsilon, target)
	}
}

func (p *Population) start(ctx context.Context, handover *record.Stream) error {
	if handover != nil {
		return p.takeOver(*handover)
	}
	stream, err := p.Executor.Log.Open(design.PriorStream(p.Phase, 0, runlog.AnyDistance, p.Draws))
	if err != nil {
		return err
	}
	if err := p.Executor.Sweep(ctx, design.Halton(stream, p.Space, p.Seed, int64(p.Size), p.Executor.Budget())); err != nil {
		return err
	}
	return p.StartFrom(stream.ID)
}

func (p *Population) checkProgress() error {
	if !p.stalled(p.State) {
		return nil
	}
	smallest, err := p.Executor.Log.SmallestDistance()
	if err != nil {
		return err
	}
	return exec.Stall(fmt.Sprintf("The tolerance stalled at %.6g: it has hardly moved in %d generations, and the smallest distance seen is %.6g. "+
		"The result is the posterior at that tolerance. The model may not be able to come closer to the data: accept a larger epsilon, "+
		"widen the priors, or choose a distance with less noise.", p.State.Epsilon, patience, smallest))
}

func (p *Population) updateSurrogate(ctx context.Context) error {
	if p.Surrogate == nil {
		return nil
	}
	after, until, updates := p.Surrogate.NextUpdate(1)
	if !updates || int64(p.State.Generation) < until {
		return nil
	}
	var spans []screen.Span
	for _, s := range p.Executor.Log.Streams() {
		if s.Phase == p.Phase && s.Kind == record.KindGeneration && int64(s.Chain) > after {
			spans = append(spans, screen.Span{Stream: s.ID, Until: s.Last})
		}
	}
	return p.Surrogate.Update(ctx, spans)
}
