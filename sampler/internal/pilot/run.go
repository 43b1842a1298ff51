package pilot

import (
	"context"
	"errors"
	"fmt"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/population"
	"abcdb/sampler/record"
)

// Run finishes the pilot, if it is not done.
func (p *Pilot) Run(ctx context.Context) error {
	if p.saved.Pilot.Done {
		return nil
	}
	if p.options.Quantile == 0 {
		p.saved.Epsilon = p.options.Epsilon
	}
	enough, err := p.borrow()
	if err != nil {
		return err
	}
	if draws, total := p.options.Sizes(p.executor.Distance); !enough && draws > 0 {
		if err := p.simulate(ctx, draws, total); err != nil {
			return exec.RanOut(err, "in the pilot, before any sampling")
		}
	}
	p.saved.Pilot.Done = true
	var m record.Milestone
	if p.options.Particles == 0 {
		m.Epsilon = p.saved.Epsilon
	}
	return p.log.Save(m)
}

func (p *Pilot) simulate(ctx context.Context, draws, total int64) error {
	first, err := p.calibrate(ctx, draws)
	if err != nil {
		return err
	}
	o, state, particles := p.options, &p.saved.Pilot, p.population()
	moves := o.Goal >= Explore && !o.FromPrior
	if state.SMC.Stream == 0 && (moves || o.Particles > 0) {
		if err := particles.StartFrom(first); err != nil {
			return err
		}
	}
	for {
		switch {
		case moves:
			err = p.move(ctx, particles, total+int64(state.Extensions)*o.extensionSize())
		case state.Extensions > 0:
			err = p.drawMore(ctx)
		}
		if err != nil || o.Goal < Reach {
			return err
		}
		if enough, err := p.hasReached(); enough || err != nil {
			return err
		}
		state.Extensions++
		if err := p.log.Save(record.Milestone{}); err != nil {
			return err
		}
	}
}

func (p *Pilot) population() *population.Population {
	// A small share alive takes the pilot far on few simulations.
	const gamma, diverseEnough = 0.3, 100
	target := record.Tolerance{Kernel: record.Uniform, Epsilon: p.saved.Epsilon}
	return &population.Population{
		Schedule: population.Schedule{Target: target, Size: int(p.options.particles()), Gamma: gamma},
		State:    &p.saved.Pilot.SMC, Executor: p.executor, Space: p.space, Seed: p.seed(), Phase: record.PhasePilot, Draws: p.reading(),
		Finishing: func(g record.Generation) {
			// Whoever asks for far more particles wants a wider search than the pilot's.
			if g.ESS >= diverseEnough && p.options.Particles <= 5*len(g.Particles) {
				p.saved.Pilot.Handover = g.Stream
			}
		},
	}
}

// move runs generations until the pilot has that many simulations. The last may
// stay unfinished; its simulations are training points all the same.
func (p *Pilot) move(ctx context.Context, particles *population.Population, total int64) error {
	const mostGenerations = 10_000
	for particles.State.Generation < mostGenerations {
		left, budget := total-p.log.Count(record.PhasePilot).Simulated, p.executor.Budget()
		// A generation that is open may need nothing more but to be finished.
		if streams := p.log.Streams(); left <= 0 && streams[len(streams)-1].Chain == particles.State.Generation {
			break
		}
		err := particles.Advance(ctx, min(left, budget))
		if errors.Is(err, exec.ErrBudget) && left <= budget {
			break
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *Pilot) drawMore(ctx context.Context) error {
	draws, err := p.priorDraws(p.saved.Pilot.Extensions, p.options.extensionSize())
	if err != nil {
		return err
	}
	return p.executor.Sweep(ctx, draws)
}

// hasReached reports whether the pilot has its points within the tolerance, or
// must give up on them.
func (p *Pilot) hasReached() (bool, error) {
	d, err := p.readDesign()
	if err != nil {
		return false, err
	}
	hits, isLongest := d.UnscreenedWithin(p.saved.Epsilon), p.saved.Pilot.Extensions == mostExtensions
	if hits == 0 && isLongest && p.options.MustHit {
		return false, exec.Unreachable(p.log, p.saved.Epsilon, fmt.Sprintf("none of the pilot's %d simulations came", len(d.Points)),
			"Raise epsilon or give epsilon_quantile; or use the method ejasmc, which finds how low the model can go.")
	}
	return hits >= design.EnoughPoints || isLongest, nil
}
