package exact

import (
	"cmp"
	"context"
	"math"
	"slices"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/record"
)

// searchFrom is the effective size at which the search is made. A run with a small budget
// then has draws to show, and the search knows what a mode must weigh to matter.
const searchFrom = 500

func (s *sampler) awaitsSearch() bool { return s.Search > 0 && s.saved.Search == nil }

func (s *sampler) search(ctx context.Context) error {
	log := s.Executor.Log
	m, _, err := s.result()
	if err != nil {
		return err
	}
	stream, err := log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindSearch, Chain: 1})
	if err := cmp.Or(err, log.Save(m)); err != nil {
		return err
	}
	search := modes.Search{
		Space: s.Space, Likelihood: metropolis.Simulated(s.Executor, stream), Random: s.Seed.Of(stream), Draws: s.Search, LogEvidence: math.Inf(-1),
		Known: slices.MaxFunc(s.approximate().points, func(a, b point) int { return cmp.Compare(a.logTarget(), b.logTarget()) }).z,
	}
	if len(s.sample.draws) > 0 {
		search.LogEvidence = s.sample.evidence().Log
	}
	found, err := search.Run(ctx)
	if err != nil {
		return exec.RanOut(err, "in the search for modes, %s. The search can be made smaller with sampler.search", s.reached(m, s.sample.size()))
	}
	s.saved.Search, s.saved.SearchedAt = &found, s.sample.candidates()
	return log.Save(record.Milestone{})
}
