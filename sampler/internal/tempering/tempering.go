// Package tempering finds a posterior by SMC on prior × likelihood^power, with a
// power that rises from 0 to 1 (Del Moral, Doucet and Jasra, 2006).
package tempering

import (
	"context"
	"slices"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/emulator"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// A Sampler takes particles from the prior to the posterior.
type Sampler struct {
	Executor *exec.Executor
	Space    *prior.Space
	Seed     exec.Seed
	// Trainer is nil if no move is rejected early.
	Trainer *emulator.Trainer
}

// State describes the last whole generation.
type State struct {
	Generation int             `json:"generation"`
	Stream     record.StreamID `json:"stream"`
	Power      float64         `json:"power"`
	// LogEvidence is a rough estimate of that at Power.
	LogEvidence float64 `json:"log_evidence"`
	// Shortfall adds up the shares of their moves that generations failed to make.
	Shortfall float64 `json:"shortfall"`
	// Climbs counts the latest generations in a row whose particles were short of
	// equilibrium.
	Climbs int `json:"climbs"`
	// Drift is how far their mean then moved.
	Drift  []float64 `json:"drift"`
	Tuning tuning    `json:"tuning"`
	// Emulator has the number of the generation that it screens as its version.
	Emulator emulator.Scale `json:"emulator"`
}

type checkpoint struct {
	Tempering State `json:"tempering"`
}

func (s Sampler) size() int {
	return min(max(200, 40*s.Space.Size()), 4000)
}

// Run returns the particles at power 1.
func (s Sampler) Run(ctx context.Context) (State, []Particle, error) {
	log := s.Executor.Log
	saved, err := runlog.Attach[checkpoint](log)
	if err != nil {
		return State{}, nil, err
	}
	state := &saved.Tempering
	if state.Stream == 0 {
		err = s.start(ctx, state)
	}
	for err == nil {
		var particles []Particle
		if particles, err = readParticles(log, s.Space, state.Stream); err != nil || state.Power == 1 && state.Climbs == 0 {
			return *state, particles, err
		}
		err = s.advance(ctx, state, particles)
	}
	return *state, nil, exec.RanOut(err, "before the posterior was reached, at the likelihood's power %.2g of 1, so there are no draws yet", state.Power)
}

func (s Sampler) start(ctx context.Context, state *State) error {
	first, logShare, err := drawPrior(ctx, s.Executor, s.Space, s.Seed, int64(s.size()))
	if err != nil {
		return err
	}
	*state = State{Stream: first.Stream, LogEvidence: logShare, Tuning: tuning{JumpShare: 0.5, Scale: 0.7}}
	return s.Executor.Log.Save(record.Milestone{Generation: first})
}

// advance makes the next generation, or goes on with it: all that comes before the
// moves follows from the last whole one.
func (s Sampler) advance(ctx context.Context, state *State, last []Particle) (err error) {
	number := state.Generation + 1
	g, logRatio := s.resample(state, last)
	if err := s.screen(ctx, state, g); err != nil {
		return err
	}
	g.stream, err = s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindGeneration, Chain: number, Rule: record.RuleExplicit, Power: g.power})
	if err != nil {
		return err
	}
	g.proposer = proposal.NewProposer(s.Seed.Of(g.stream), s.Space)
	before := slices.Clone(g.particles)
	shortfall, err := g.move(ctx)
	if err != nil {
		return err
	}
	const significant, mostClimbs = 3, 10
	if state.Climbs++; climb(before, g.particles) <= significant || state.Climbs > mostClimbs {
		state.Climbs = 0
	}
	state.Generation, state.Stream, state.Power, state.Tuning = number, g.stream.ID, g.power, g.tuning
	state.LogEvidence, state.Shortfall, state.Drift = state.LogEvidence+logRatio, state.Shortfall+shortfall, drift(before, g.particles)
	moved := make([]record.ID, len(g.particles))
	for i, p := range g.particles {
		moved[i] = p.ID
	}
	return s.Executor.Log.Save(record.Milestone{Generation: generationOf(g.stream.ID, moved)})
}

// resample raises the power until the effective size has halved. Particles that are
// still climbing get a gentler rise, and jumps that lie ahead of them, so that the
// climb gathers speed.
func (s Sampler) resample(state *State, last []Particle) (g *generation, logRatio float64) {
	keep, room := 0.5, 1-state.Power
	if state.Climbs > 0 {
		keep = 0.85
	}
	logLikelihoods, copies := make([]float64, len(last)), make([]float64, len(last))
	for i, p := range last {
		logLikelihoods[i], copies[i] = p.LogLikelihood, p.Copies
	}
	rise, after, logRatio := weights.Temper(logLikelihoods, copies, room, keep)
	g = &generation{kernel: kernel{power: 1}, tuning: state.Tuning, executor: s.Executor, space: s.Space}
	if rise < room {
		g.power = state.Power + rise
	}
	members := make([]proposal.Member, len(last))
	for i, p := range last {
		members[i] = proposal.Member{Z: p.Z, Fold: p.fold, Before: p.Copies, After: after[i]}
	}
	for fold, fit := range proposal.CrossFit(s.Space, members) {
		if g.fits[fold] = fit; state.Climbs > 0 {
			g.fits[fold] = fit.With(fit.Shifted(1.5, state.Drift).With(fit.Shifted(3, state.Drift), 0.5), 0.6)
		}
	}
	for _, i := range weights.Resample(after, s.size(), s.Seed.For(record.PhaseSample, "resampling", state.Generation+1).Random().Float64()) {
		g.particles = append(g.particles, last[i])
	}
	return g, logRatio
}

// screen gives a generation its emulator, which learns from the one before.
func (s Sampler) screen(ctx context.Context, state *State, g *generation) (err error) {
	if s.Trainer == nil {
		return nil
	}
	if number := state.Generation + 1; state.Emulator.Version != number {
		typical := make([]float64, len(g.particles))
		for i, p := range g.particles {
			typical[i] = p.LogLikelihood
		}
		var m record.Milestone
		if state.Emulator, m.Surrogate, err = s.Trainer.Fit(ctx, number, state.Stream, typical, g.power); err != nil {
			return err
		}
		if err := s.Executor.Log.Save(m); err != nil {
			return err
		}
	}
	if g.emulator, err = s.Trainer.Load(state.Emulator); err != nil || g.emulator == nil {
		return err
	}
	for i := range g.particles {
		g.particles[i].ceiling = g.emulator.Ceiling(g.particles[i].Z)
	}
	return nil
}
