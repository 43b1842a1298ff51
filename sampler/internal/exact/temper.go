package exact

import (
	"context"
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/population"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/internal/tempering"
	"abcdb/sampler/record"
)

// tempered is the checkpoint of the tempering.
type tempered struct {
	tempering.State
	// Stream holds the last whole generation.
	Stream record.StreamID `json:"stream"`
	// Ceiling has the number of the generation that it screens as its version.
	Ceiling screen.Scale `json:"emulator"`
}

// temper stores one generation after another, and returns the one at power 1.
func (s Sampler) temper(ctx context.Context) (tempered, tempering.Population, error) {
	log := s.Executor.Log
	saved, err := runlog.Attach[struct {
		Tempering tempered `json:"tempering"`
	}](log)
	if err != nil {
		return tempered{}, tempering.Population{}, err
	}
	state := &saved.Tempering
	t := tempering.Sampler{
		Space: s.Space, Seed: s.Seed,
		Size: min(max(200, 40*s.Space.Size()), 4000), Goal: 1, Effort: tempering.Effort{Memory: 0.5, MostEvaluations: 30},
	}
	if state.Stream == 0 {
		err = s.start(ctx, state, int64(t.Size))
	}
	for err == nil {
		var last tempering.Population
		last, err = s.readPopulation(state.Stream)
		if err != nil || t.Done(state.State) {
			return *state, last, err
		}
		err = s.advance(ctx, t, state, last)
	}
	return *state, tempering.Population{}, exec.RanOut(err, "before the posterior was reached, at the likelihood's power %.2g of 1, so there are no draws yet", state.Power)
}

func (s Sampler) readPopulation(generation record.StreamID) (tempering.Population, error) {
	records, copies, err := population.ReadDistinct(s.Executor.Log, generation, func(r record.Record) float64 { return r.LogLikelihood })
	p := tempering.Population{Copies: copies}
	for i := range records {
		p.Particles = append(p.Particles, metropolis.ParticleAt(&records[i], s.Space))
	}
	return p, err
}

func (s Sampler) start(ctx context.Context, state *tempered, size int64) error {
	first, logShare, err := s.drawPrior(ctx, size)
	if err != nil {
		return err
	}
	*state = tempered{State: tempering.Start(logShare), Stream: first.Stream}
	return s.Executor.Log.Save(record.Milestone{Generation: first})
}

// advance makes the next generation, or goes on with it: all that comes before the
// moves follows from the last whole one.
func (s Sampler) advance(ctx context.Context, t tempering.Sampler, state *tempered, last tempering.Population) error {
	var stream record.Stream
	t.Kernel = func(ctx context.Context, number int, power float64, particles []metropolis.Particle) (*metropolis.Kernel, error) {
		ceiling, err := s.ceilingOf(ctx, state, number, power, particles)
		if err != nil {
			return nil, err
		}
		stream, err = s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindGeneration, Chain: number, Rule: record.RuleExplicit, Power: power})
		return s.kernel(stream, power, ceiling), err
	}
	particles, err := t.Advance(ctx, &state.State, last)
	if err != nil {
		return err
	}
	state.Stream = stream.ID
	ids := numeric.Map(particles, func(p metropolis.Particle) record.ID { return p.ID })
	return s.Executor.Log.Save(record.Milestone{Generation: generationOf(stream.ID, ids)})
}

func (s Sampler) kernel(stream record.Stream, power float64, ceiling step.Predictor) *metropolis.Kernel {
	return &metropolis.Kernel{
		Likelihood: metropolis.Simulated(s.Executor, stream), Space: s.Space, Power: power, Ceiling: ceiling,
		Proposer: proposal.NewProposer(s.Seed.Of(stream), s.Space),
	}
}

// ceilingOf returns a generation's GP, which learns from the one before.
func (s Sampler) ceilingOf(ctx context.Context, state *tempered, number int, power float64, particles []metropolis.Particle) (step.Predictor, error) {
	ceilings := s.ceilings()
	if ceilings != nil && state.Ceiling.Version != number {
		scale, version, err := ceilings.Fit(ctx, number, state.Stream, tempering.LogLikelihoods(particles), power)
		if err != nil {
			return nil, err
		}
		state.Ceiling = scale
		if err := s.Executor.Log.Save(record.Milestone{Surrogate: version}); err != nil {
			return nil, err
		}
	}
	return ceilings.Load(state.Ceiling)
}

func generationOf(stream record.StreamID, particles []record.ID) *record.Generation {
	return &record.Generation{Stream: stream, Particles: particles, ESS: weights.Kish(population.Copies(particles))}
}

// drawPrior makes generation 0, of the prior draws that have a likelihood above
// zero. It draws again while those are few, and returns the log of their share.
func (s Sampler) drawPrior(ctx context.Context, size int64) (*record.Generation, float64, error) {
	const mostBatches = 50
	x := s.Executor
	stream := design.PriorStream(record.PhaseSample, 0, record.Tolerance{}, "")
	stream.Rule = record.RuleExplicit
	stream, err := x.Log.Open(stream)
	if err != nil {
		return nil, 0, err
	}
	var (
		alive         []record.ID
		drawn, failed int64
	)
	for ; 4*int64(len(alive)) < 3*size && drawn < mostBatches*size; drawn += size {
		draws := design.Independent(stream, s.Space, s.Seed, drawn+size, x.Budget())
		draws.Decide = acceptIfPossible
		records, err := x.Batch(ctx, &stream, drawn, draws)
		if err != nil {
			return nil, 0, err
		}
		for _, r := range records {
			switch {
			case r.Outcome == record.Accepted:
				alive = append(alive, r.ID)
			case r.Outcome == record.Failed:
				failed++
			case r.Seed != 0 && !r.HasLogLikelihood:
				return nil, 0, badinput.Errorf("the method exact needs a likelihood, and the simulator returned none")
			}
		}
	}
	if len(alive) == 0 {
		return nil, 0, badinput.Errorf("the likelihood is zero at every one of %d draws from the prior (%d of them failed), so the model cannot give these data there. "+
			"Look for an observation that the noise cannot give, such as a positive count where its mean is 0, or move the priors; "+
			"\"abcdb loglik\" tries one point", drawn, failed)
	}
	return generationOf(stream.ID, alive), math.Log(float64(len(alive)) / float64(drawn)), nil
}

// acceptIfPossible decides an independent draw: it counts unless its likelihood is zero.
func acceptIfPossible(r *record.Record) {
	if r.Acceptance = 0; !math.IsInf(runlog.LogLikelihood(r), -1) {
		r.Acceptance = 1
	}
	step.Settle(r, r.Acceptance > 0)
}
