package exact

import (
	"context"
	"errors"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/tempering"
	"abcdb/sampler/record"
)

// errNoStart says that there is no donor, or that its posterior lies too far from this one.
var errNoStart = errors.New("the run cannot start from another's posterior")

// A donor is an earlier run's posterior. It is part of the checkpoint, since that run may go on.
type donor struct {
	Mixture *proposal.Mixture `json:"mixture"`
	Cuts    []float64         `json:"cuts"`
	// Abandoned counts the batches after which the run began again from the prior, or is 0.
	Abandoned int `json:"abandoned"`
}

func (s *sampler) usesDonor() bool { return s.saved.Donor != nil && s.saved.Donor.Abandoned == 0 }

// trialBatches show whether a donor's posterior is near enough.
const trialBatches = 3

func (s *sampler) startFromDonor(context.Context) error {
	log := s.Executor.Log
	if s.saved.Donor == nil && len(log.Streams()) == 0 {
		thetas, err := log.Draws(true, s.picks())
		if err != nil {
			return err
		}
		thetas = slices.DeleteFunc(thetas, func(theta []float64) bool { return !s.Space.Supports(theta) })
		if len(thetas) > 10*s.Space.Size() {
			cuts := s.Space.Cuts(thetas)
			space := s.Space.CutAt(cuts)
			var cloud proposal.Cloud
			for _, theta := range thetas {
				cloud.Add(space.Scaled(theta), 1)
			}
			s.saved.Donor = &donor{Mixture: proposal.FitAll(cloud, space), Cuts: cuts}
			if err := log.Save(record.Milestone{}); err != nil {
				return err
			}
		}
	}
	if !s.usesDonor() {
		return errNoStart
	}
	s.Space, s.Search = s.Space.CutAt(s.saved.Donor.Cuts), s.SearchAfterDonor
	return nil
}

// judgeDonor gives the donor up if its batches were poor. Their draws are left out.
func (s *sampler) judgeDonor() error {
	const poorYield = 0.05
	if !s.usesDonor() || len(s.sample.batches) != trialBatches || s.saved.Search != nil || s.sample.size() >= poorYield*float64(s.sample.candidates()) {
		return nil
	}
	s.saved.Donor.Abandoned, s.saved.Batches = trialBatches, nil
	withdrawn, err := s.list(nil, nil)
	if err == nil {
		err = s.Executor.Log.Save(record.Milestone{Posterior: withdrawn})
	}
	if err != nil {
		return err
	}
	return errNoStart
}

func (s *sampler) startFromPrior(ctx context.Context) (err error) {
	if s.tempered, s.population, err = s.temper(ctx); err != nil {
		return err
	}
	// Beyond this, rounding takes the prior out of the weights.
	const largest = 1e14
	if best := slices.Max(tempering.LogLikelihoods(s.population.Particles)); math.Abs(best) > largest {
		return badinput.Errorf("the best log likelihood that was found is %.6g, a size at which rounding hides the posterior. "+
			"If it marks parameters that are impossible, return minus infinity there; otherwise check the noise and the priors with \"abcdb loglik\"", best)
	}
	if cuts := s.Space.Cuts(numeric.Map(s.population.Particles, func(p metropolis.Particle) []float64 { return p.Theta })); cuts != nil {
		s.Space = s.Space.CutAt(cuts)
		s.population, err = s.readPopulation(s.tempered.Stream)
	}
	return err
}
