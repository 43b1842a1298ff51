// Package population makes the generations of adaptive SMC (Del Moral, Doucet
// and Jasra, 2012), for the pilot and for the methods.
package population

import (
	"context"
	"math"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

// A Population is particles on their way down to a tolerance.
type Population struct {
	Schedule
	State    *State
	Executor *exec.Executor
	Space    *prior.Space
	Seed     exec.Seed
	Phase    record.Phase
	// Draws is ReadPopulation if the last generation is the run's result.
	Draws record.Reading
	// Surrogate is nil if the moves are not screened.
	Surrogate *screen.Surrogate
	// Finishing, if not nil, sees each generation before it is saved.
	Finishing func(record.Generation)
}

// StartFrom makes generation 0 of the prior draws that succeeded.
func (p *Population) StartFrom(draws record.StreamID) error {
	var particles []record.ID
	err := p.Executor.Log.Each(draws, func(r record.Record) {
		if !math.IsNaN(r.Distance) {
			particles = append(particles, r.ID)
		}
	})
	if err != nil {
		return err
	}
	if len(particles) == 0 {
		return p.Executor.Failing()
	}
	return p.finish(record.Stream{ID: draws, Tolerance: runlog.AnyDistance}, particles, record.Milestone{})
}

// takeOver makes generation 0 of another population's generation.
func (p *Population) takeOver(from record.Stream) error {
	records, err := p.Executor.Log.Population(from.ID)
	if err != nil {
		return err
	}
	stream, err := p.open(nil, from.Tolerance, 0)
	if err != nil {
		return err
	}
	particles := numeric.Map(records, func(r record.Record) record.ID { return r.ID })
	return p.finish(stream, particles, record.Milestone{})
}

func (p *Population) open(s *screen.Screen, t record.Tolerance, generation int) (record.Stream, error) {
	stream := s.Step(p.Space, t).Stream(p.Phase, record.KindGeneration, generation)
	stream.Draws = p.Draws
	return p.Executor.Log.Open(stream)
}

// Advance makes the next generation, or goes on with it: all that comes before
// the moves follows from the last whole one.
func (p *Population) Advance(ctx context.Context, budget int64) error {
	particles, err := readParticles(p.Executor.Log, p.Space, p.State.Stream)
	if err != nil {
		return err
	}
	distances := numeric.Map(particles, func(p particle) float64 { return p.Distance })
	tolerance := p.next(p.State, distances)
	// A generation that is open keeps its tolerance, though the target was lowered.
	for _, s := range p.Executor.Log.Streams() {
		if s.Phase == p.Phase && s.Kind == record.KindGeneration && s.Chain == p.State.Generation+1 {
			tolerance = s.Tolerance
		}
	}
	next, err := reweight(ctx, p.Surrogate, particles, p.State.tolerance(), tolerance)
	if err != nil {
		return err
	}
	stream, err := p.open(next.screen, tolerance, p.State.Generation+1)
	if err != nil {
		return err
	}
	picks := weights.Resample(next.weights, p.Size, p.Seed.For(p.Phase, "resampling", stream.Chain).Random().Float64())
	step, moves := next.screen.Step(p.Space, tolerance), crossFit(p.Space, particles, next.weights)
	proposer := proposal.NewProposer(p.Seed.Of(stream), p.Space)
	err = p.Executor.Sweep(ctx, exec.Sweep{
		Stream: stream, Size: int64(p.Size), Budget: budget, Decide: step.Decide,
		Plan: func(id record.ID) record.Record {
			i := picks[id.Index()-1]
			from := particles[i].record
			from.H = next.h[i]
			state := step.StateAt(&from)
			return step.Begin(&state, moves[particles[i].fold()], proposer, id)
		},
	})
	if err != nil {
		return err
	}
	var moved []record.ID
	if err := p.Executor.Log.Each(stream.ID, func(r record.Record) { moved = append(moved, runlog.StateAfter(&r)) }); err != nil {
		return err
	}
	if next.screen != nil {
		p.Surrogate.Adopt(next.screen)
	}
	return p.finish(stream, moved, next.guard)
}

// finish stores a whole generation.
func (p *Population) finish(stream record.Stream, particles []record.ID, m record.Milestone) error {
	state, copies := p.State, Copies(particles)
	state.Generation, state.Stream, state.Kernel, state.ESS = stream.Chain, stream.ID, stream.Tolerance.Kernel, weights.Kish(copies)
	if epsilon := stream.Tolerance.Epsilon; !math.IsInf(epsilon, 1) {
		state.Epsilon = epsilon
		p.noteProgress(state, len(copies), p.Executor.Log.Spent())
	}
	m.Generation = &record.Generation{Stream: stream.ID, Particles: particles, ESS: state.ESS}
	if p.Draws != "" {
		m.Epsilon = state.Epsilon
	}
	if p.Finishing != nil {
		p.Finishing(*m.Generation)
	}
	return p.Executor.Log.Save(m)
}
