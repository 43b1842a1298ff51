package tempering

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// ErrNoPeak says that a likelihood is zero at every draw from the prior, or that
// its power never reaches the goal.
var ErrNoPeak = errors.New("the likelihood has no peak that can be sampled")

// A Target is the prior times a power of a likelihood that needs no simulation. It
// is sampled in memory.
type Target struct {
	Space         *prior.Space
	LogLikelihood metropolis.Function
	Power         float64
	Random        exec.Address
}

// Draw tempers a number of particles, and makes n draws of them in random order,
// which keep that share of the particle that they were copied from.
func (t Target) Draw(ctx context.Context, particles, n int, memory float64) ([]metropolis.Particle, error) {
	const mostGenerations = 500
	s := Sampler{Space: t.Space, Seed: exec.Seed{Root: int64(t.Random)}, Size: max(particles, 40*t.Space.Size()), Goal: t.Power, Effort: Effort{0.3, 200}, Kernel: t.kernel}
	state := Start(0)
	draws, err := t.drawPrior(ctx, s.Size)
	for err == nil && !s.Done(state) {
		if len(draws) == 0 || state.Generation == mostGenerations {
			return nil, ErrNoPeak
		}
		draws, err = s.Advance(ctx, &state, Merge(draws))
	}
	if err != nil {
		return nil, err
	}
	s.Size, s.Effort.Memory = n, memory
	draws, err = s.Advance(ctx, &state, Merge(draws))
	if err != nil {
		return nil, err
	}
	(t.Random - 1).Random().Shuffle(n, func(i, j int) { draws[i], draws[j] = draws[j], draws[i] })
	return draws, t.separate(ctx, state.Generation+1, draws)
}

func (t Target) drawPrior(ctx context.Context, n int) (possible []metropolis.Particle, err error) {
	random := t.Random.Random()
	_, err = metropolis.Computed(t.LogLikelihood, 0)(ctx, 0, exec.Sweep{
		Size: int64(n),
		Plan: func(id record.ID) record.Record {
			r := random.Begin(id)
			r.Theta = t.Space.DrawSupported(random.Rand)
			return r
		},
		Decide: func(r *record.Record) {
			if p := metropolis.ParticleAt(r, t.Space); !math.IsInf(p.LogLikelihood, -1) {
				possible = append(possible, p)
			}
		},
	})
	return possible, err
}

func (t Target) kernel(_ context.Context, generation int, power float64, _ []metropolis.Particle) (*metropolis.Kernel, error) {
	return &metropolis.Kernel{
		Likelihood: metropolis.Computed(t.LogLikelihood, record.StreamID(generation)), Space: t.Space, Power: power,
		Proposer: proposal.NewProposer(t.Random+exec.Address(generation), t.Space),
	}, nil
}

// separate parts the few copies that are left, by steps too small to matter.
func (t Target) separate(ctx context.Context, generation int, draws []metropolis.Particle) error {
	if !slices.Contains(t.Space.Integers(), false) {
		return nil
	}
	var cloud proposal.Cloud
	for _, p := range draws {
		cloud.Add(p.Z, 1)
	}
	walk := &proposal.Moves{Walk: proposal.FitMixture(cloud, t.Space).Within, Scales: []float64{proposal.OptimalScale(t.Space.Size()) / 8}}
	moves := slices.Repeat([]*proposal.Moves{walk}, proposal.Folds)
	k, err := t.kernel(ctx, generation, t.Power, draws)
	// One parameter would not tell copies: an output without noise can fix it to the last bit.
	place := func(p metropolis.Particle) (key string) {
		for j, x := range p.Theta {
			if !t.Space.Priors[j].Integer() {
				key += strconv.FormatUint(math.Float64bits(x), 32)
			}
		}
		return key
	}
	seen := map[string]bool{}
	for i := range draws {
		for try := 0; err == nil && try < 50 && seen[place(draws[i])]; try++ {
			_, err = k.Step(ctx, draws[i:i+1], moves)
		}
		seen[place(draws[i])] = true
	}
	return err
}
