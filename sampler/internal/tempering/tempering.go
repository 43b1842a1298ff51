// Package tempering finds a posterior by SMC on prior × likelihood^power, with a
// power that rises from 0 (Del Moral, Doucet and Jasra, 2006). It is handed the
// likelihood within a Metropolis kernel, and knows no store and no GP.
package tempering

import (
	"context"
	"slices"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// A Sampler takes particles from the prior to a power of the likelihood.
type Sampler struct {
	Space *prior.Space
	Seed  exec.Seed
	// Size is the number of particles, and Goal the last power.
	Size   int
	Goal   float64
	Effort Effort
	// Kernel returns the moves of a generation, given its resampled particles.
	Kernel func(ctx context.Context, generation int, power float64, particles []metropolis.Particle) (*metropolis.Kernel, error)
}

// State describes the last whole generation.
type State struct {
	Generation int     `json:"generation"`
	Power      float64 `json:"power"`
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
}

// Start is the state of draws from the prior, given the log of the share of them
// that has a likelihood above zero.
func Start(logShare float64) State {
	return State{LogEvidence: logShare, Tuning: tuning{JumpShare: 0.5, Scale: 0.7}}
}

// Done reports whether the particles have settled at the goal.
func (s Sampler) Done(state State) bool { return state.Power == s.Goal && state.Climbs == 0 }

// Advance returns the generation after the last. It changes the state only once that
// is whole, and so can be repeated after a stop.
func (s Sampler) Advance(ctx context.Context, state *State, last Population) ([]metropolis.Particle, error) {
	g, power, logRatio := s.resample(*state, last)
	kernel, err := s.Kernel(ctx, state.Generation+1, power, g.particles)
	if err != nil {
		return nil, err
	}
	before := slices.Clone(g.particles)
	shortfall, err := g.move(ctx, kernel, s.Effort)
	if err != nil {
		return nil, err
	}
	const significant, mostClimbs = 3, 10
	state.Climbs++
	if climb(before, g.particles) <= significant || state.Climbs > mostClimbs {
		state.Climbs = 0
	}
	state.Generation++
	state.Power, state.Tuning, state.Drift = power, g.tuning, drift(before, g.particles)
	state.LogEvidence += logRatio
	state.Shortfall += shortfall
	return g.particles, nil
}

// resample raises the power until the effective size has halved. Particles that are
// still climbing get a gentler rise, and jumps that lie ahead of them, so that the
// climb gathers speed.
func (s Sampler) resample(state State, last Population) (g *generation, power, logRatio float64) {
	keep, room := 0.5, s.Goal-state.Power
	if state.Climbs > 0 {
		keep = 0.85
	}
	rise, after, logRatio := weights.Temper(LogLikelihoods(last.Particles), last.Copies, room, keep)
	power = s.Goal
	if rise < room {
		power = state.Power + rise
	}
	members := make([]proposal.Member, len(last.Particles))
	for i, p := range last.Particles {
		members[i] = proposal.Member{Z: p.Z, Fold: p.Fold, Before: last.Copies[i], After: after[i]}
	}
	g = &generation{tuning: state.Tuning, fits: proposal.CrossFit(s.Space, members)}
	if state.Climbs > 0 {
		for fold, fit := range g.fits {
			g.fits[fold] = fit.With(fit.Shifted(1.5, state.Drift).With(fit.Shifted(3, state.Drift), 0.5), 0.6)
		}
	}
	random := s.Seed.For(record.PhaseSample, "resampling", state.Generation+1).Random()
	for _, i := range weights.Resample(after, s.Size, random.Float64()) {
		g.particles = append(g.particles, last.Particles[i])
	}
	return g, power, logRatio
}
