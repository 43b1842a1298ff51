// Package chains runs Markov chains of any [Kernel]: their starts, the warm-up
// that tunes their moves, and their shares of the budget.
package chains

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

// Options are the user's choices.
type Options struct {
	Chains, Lookahead  int
	Warmup, Iterations int64
	// Start has natural values. If it is nil, chains start in the design.
	Start []float64
	// Proposal is the covariance of a walk. If it is nil, the moves are tuned.
	Proposal [][]float64
}

// A Sampler is a set of chains.
type Sampler struct {
	Options
	Executor  *exec.Executor
	Space     *prior.Space
	Seed      exec.Seed
	Design    design.Source
	Tolerance record.Tolerance
	Surrogate *screen.Surrogate
	// Kernel takes the present screen, which may be nil.
	Kernel func(*screen.Screen) Kernel
	// StartNear lets chains start beyond the tolerance, if few points are within.
	StartNear bool
	// IfLost says what to do about a chain that never finds the posterior.
	IfLost string

	saved *checkpoint
}

type checkpoint struct {
	// Mixture is the fit to the posterior that proposals are drawn from.
	Mixture *proposal.Mixture `json:"mixture,omitempty"`
	Chains  struct {
		// Starts has the record on which each chain begins its present phase.
		Starts []record.ID `json:"starts,omitempty"`
		// Windows counts the finished parts of the warm-up.
		Windows int  `json:"windows"`
		Warm    bool `json:"warm"`
		// Scale is the tuned length of the walk's steps.
		Scale float64 `json:"stretch"`
		// CheapJumps says that the screen spares jumps most of their misses.
		CheapJumps bool `json:"cheap_jumps,omitempty"`
	} `json:"chains"`
}

// Run takes the chains through the warm-up and the sampling phase.
func (s *Sampler) Run(ctx context.Context) (err error) {
	log := s.Executor.Log
	if s.saved, err = runlog.Attach[checkpoint](log); err != nil {
		return err
	}
	if err = s.chooseStarts(); err == nil {
		err = s.warmUp(ctx)
	}
	if err == nil {
		err = s.sample(ctx)
	}
	switch {
	case errors.Is(err, errLost):
		return exec.Unreachable(log, s.Tolerance.Epsilon, "a chain never found a state", s.IfLost)
	case log.Count(record.PhaseSample).Records == 0:
		return exec.RanOut(err, "in the warm-up, before any draws")
	}
	return err
}

func (s *Sampler) chooseStarts() (err error) {
	state := &s.saved.Chains
	if state.Starts != nil {
		return nil
	}
	if s.Proposal == nil {
		d, err := s.Design()
		if err != nil {
			return err
		}
		s.saved.Mixture = d.Fit(s.Tolerance)
	}
	if s.Start != nil {
		state.Starts, err = givenStarts(s.Executor.Log, s.Start, s.Chains)
	} else {
		state.Starts, err = s.startsInDesign()
	}
	if err != nil {
		return err
	}
	state.Scale = proposal.OptimalScale(s.Space.Size())
	return s.Executor.Log.Save(record.Milestone{})
}

func (s *Sampler) startsInDesign() ([]record.ID, error) {
	d, err := s.Design()
	if err != nil {
		return nil, err
	}
	h, err := s.Surrogate.Screen(s.Tolerance.Epsilon)
	if err != nil {
		return nil, err
	}
	t := s.Tolerance
	if s.StartNear {
		t.Epsilon = d.Raise(t.Epsilon, design.EnoughPoints)
	}
	return drawStarts(d, t, h, s.Chains, s.Seed), nil
}

// warmUp runs up to three windows, each with fixed moves. The first two refit
// the mixture to the chains; the last chooses the length of the walk's steps.
func (s *Sampler) warmUp(ctx context.Context) error {
	state, log := &s.saved.Chains, s.Executor.Log
	ends := []int64{s.Warmup / 4, s.Warmup / 2, s.Warmup}
	if s.Proposal != nil {
		ends = ends[2:]
	}
	scales := floats.ScaleTo(make([]float64, len(trialScales)), proposal.OptimalScale(s.Space.Size()), trialScales)
	for (s.Warmup > 0 || s.Start != nil) && !state.Warm {
		chains, err := s.advance(ctx, record.PhaseWarmup, ends[state.Windows], s.moves(scales))
		if err != nil {
			return err
		}
		state.Windows++
		switch state.Warm = state.Windows == len(ends); {
		case !state.Warm:
			err = s.refit(chains)
		case s.Proposal == nil:
			screened := s.Surrogate.Layers() != nil
			if state.Scale, err = tuneScale(chains, ends[1], state.Scale, screened); err == nil && screened {
				state.CheapJumps, err = jumpsAreCheap(chains, ends[1])
			}
		}
		if err != nil {
			return err
		}
		for i := 0; i < len(chains) && state.Warm; i++ {
			state.Starts[i] = chains[i].state.ID
		}
		if err := log.Save(record.Milestone{}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sampler) refit(chains []*chain) error {
	visited, err := visitedBy(chains, s.Space)
	if err != nil || len(visited.Points) == 0 {
		return err
	}
	d, err := s.Design()
	if err == nil {
		s.saved.Mixture = proposal.FitMixture(pool(d.Posterior(s.Tolerance), visited), s.Space)
	}
	return err
}

func (s *Sampler) sample(ctx context.Context) error {
	const firstUpdate = 250
	for {
		after, until, updates := s.Surrogate.NextUpdate(firstUpdate)
		if !updates || until > s.Iterations {
			until = s.Iterations
		}
		chains, err := s.advance(ctx, record.PhaseSample, until, s.moves([]float64{s.saved.Chains.Scale}))
		if err != nil {
			return err
		}
		if until == s.Iterations {
			if slices.ContainsFunc(chains, (*chain).isLost) {
				return errLost
			}
			return nil
		}
		spans := numeric.Map(chains, func(c *chain) screen.Span { return screen.Span{Stream: c.stream.ID, After: after, Until: until} })
		if err := s.Surrogate.Update(ctx, spans); err != nil {
			return err
		}
	}
}

// moves returns the user's proposal as it is, or else moves that follow the
// mixture, with steps of these lengths.
func (s *Sampler) moves(scales []float64) *proposal.Moves {
	if s.Proposal != nil {
		walk, _ := proposal.Factorize(mat.NewSymDense(s.Space.Size(), slices.Concat(s.Proposal...)))
		return &proposal.Moves{Walk: walk, Scales: []float64{1}}
	}
	// A chain lingers in tails that the mixture is thin on. So it is made wider
	// than the posterior, the more so if its misses are rejected early.
	const priorShare = 0.1
	jumpShare, volume := 0.5, 1.5
	switch {
	case s.saved.Chains.CheapJumps:
		jumpShare, volume = 0.9, 7
	case s.Surrogate.Exists():
		volume = 3
	}
	jumps := proposal.NewDefensive(s.saved.Mixture.Widened(volume), s.Space, priorShare)
	return &proposal.Moves{Walk: jumps.Within, Scales: scales, Jumps: jumps, JumpShare: jumpShare}
}

func (s *Sampler) advance(ctx context.Context, phase record.Phase, until int64, m *proposal.Moves) ([]*chain, error) {
	h, err := s.Surrogate.Screen(s.Tolerance.Epsilon)
	if err != nil {
		return nil, err
	}
	chains := make([]*chain, s.Chains)
	for i := range chains {
		c := &chain{executor: s.Executor, kernel: s.Kernel(h), moves: m, lookahead: max(s.Lookahead, 1), lastOfWarmup: s.Warmup}
		stream := c.kernel.Stream(phase, record.KindChain, i+1)
		if phase == record.PhaseSample {
			stream.Draws = record.ReadStates
		}
		if c.stream, err = s.Executor.Log.Open(stream); err != nil {
			return nil, err
		}
		c.proposer, chains[i] = proposal.NewProposer(s.Seed.Of(stream), s.Space), c
		if err := c.resume(s.saved.Chains.Starts[i]); err != nil {
			return nil, err
		}
	}
	return chains, advance(ctx, s.Executor.Pool, chains, until)
}
