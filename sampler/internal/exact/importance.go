package exact

import (
	"context"
	"slices"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

// runBatches goes on until the draws are due for their test. No size depends on the target,
// so a larger one only adds to the same draws.
func (s *sampler) runBatches(ctx context.Context) (err error) {
	ceilings, last := s.ceilings(), s.tempered.Stream
	for number, due := 1, false; !due && err == nil; number++ {
		if number > len(s.saved.Batches) {
			err = s.plan(ctx, ceilings, last)
		}
		if err == nil {
			last, due, err = s.runBatch(ctx, ceilings, number)
		}
		if err == nil && !due {
			err = s.judgeDonor()
		}
	}
	return err
}

// sinceSearch counts the candidates that could profit from it, or all if there is none yet.
func (s *sampler) sinceSearch() int64 {
	n := s.sample.candidates()
	if s.saved.Search != nil && n >= s.saved.SearchedAt {
		return n - s.saved.SearchedAt
	}
	return n
}

// hasTriedOptima reports whether each optimum of the search has had enough candidates to show its mass.
func (s *sampler) hasTriedOptima() bool {
	const each = 100
	found := s.saved.Search
	return found == nil || found.Optima == nil || s.sinceSearch() >= each*int64(len(found.Optima.Components))
}

// isHopeless reports whether the weights have failed to even out, after a fair trial.
func (s *sampler) isHopeless() bool {
	const poorYield = 0.02
	fairTrial, n := 1500*int64(max(s.Space.Size(), 10)), s.sinceSearch()
	if s.awaitsSearch() {
		fairTrial /= 3
	}
	return n >= fairTrial && s.sample.size() < poorYield*float64(n)
}

// plan fits the next batch to all that is known, and stores the result so far. The
// GP learns from the given stream.
func (s *sampler) plan(ctx context.Context, ceilings *screen.Ceilings, last record.StreamID) error {
	m, size, err := s.result()
	if err != nil {
		return err
	}
	const poorYield = 0.3
	known, onTrial := s.approximate(), s.usesDonor() && len(s.saved.Batches) < trialBatches
	next := plan{Cautious: size < poorYield*float64(s.sample.candidates())}
	if len(known.picks) > 0 {
		next.Mixture = proposal.FitAll(known.cloud(), s.Space)
	}
	if onTrial {
		next.Mixture = next.Mixture.With(s.saved.Donor.Mixture, 1/(1+size/float64(20*s.Space.Size())))
	}
	if found := s.saved.Search; found != nil && found.Optima != nil {
		// The optima begin with half of the candidates, and keep what their draws earn.
		next.Mixture = next.Mixture.With(found.Optima, 0.5)
		if n := s.sinceSearch(); n > 0 {
			next.Mixture = next.Mixture.Reweighted(known.cloud(), min(0.3, 0.3*float64(firstSize(s.Space.Size()))/float64(n)))
		}
	}
	if ceilings != nil && !onTrial {
		typical := known.each(func(p point) float64 { return p.logLikelihood })
		version := s.tempered.Generation + len(s.saved.Batches) + 1
		// The GP has not seen the modes that the search has just found.
		if s.saved.Search == nil || s.sinceSearch() > 0 {
			next.Ceiling, m.Surrogate, err = ceilings.Fit(ctx, version, last, typical, 1)
		}
		if err != nil {
			return err
		}
		next.Level = known.medianLogWeight(next.q(s.Space), s.sample.scratch)
	}
	s.saved.Batches = append(s.saved.Batches, next)
	return s.Executor.Log.Save(m)
}

// runBatch draws its candidates, or until the search or the test is due.
func (s *sampler) runBatch(ctx context.Context, ceilings *screen.Ceilings, number int) (id record.StreamID, due bool, err error) {
	p, chain := s.saved.Batches[number-1], number
	b := &batch{q: p.q(s.Space), level: p.Level}
	if b.ceiling, err = ceilings.Load(p.Ceiling); err != nil {
		return 0, false, err
	}
	if s.saved.Donor != nil {
		chain += s.saved.Donor.Abandoned
	}
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindCandidates, Chain: chain, Rule: record.RuleExplicit})
	if err != nil {
		return 0, false, err
	}
	size := p.size(s.sinceSearch(), s.Space.Size())
	s.sample.prune()
	s.sample.open(b)
	for b.candidates < size {
		if err := s.extend(ctx, &stream, b, max(s.sample.candidates()/25, 200)); err != nil {
			return 0, false, err
		}
		n, hopeless := s.sample.candidates(), b.candidates >= size && s.isHopeless()
		// What is stored is all read first: a run of format 2 may have gone past these points.
		isLatest := number == len(s.saved.Batches) && b.candidates >= stream.Last
		switch {
		case n == s.saved.SearchedAt:
			return stream.ID, false, nil
		case s.hasDriftedAt(n):
			return stream.ID, true, nil
		case !isLatest:
		case s.awaitsSearch():
			if hopeless || s.sample.size() >= searchFrom {
				return stream.ID, false, s.search(ctx)
			}
		case hopeless || s.sample.size() >= s.target && s.hasTriedOptima():
			return stream.ID, true, nil
		}
	}
	return stream.ID, false, nil
}

// extend adds n candidates to the last batch.
func (s *sampler) extend(ctx context.Context, stream *record.Stream, b *batch, n int64) error {
	proposer := proposal.NewProposer(s.Seed.Of(*stream), s.Space)
	records, err := s.Executor.Batch(ctx, stream, b.candidates, exec.Sweep{
		Size: b.candidates + n, Budget: s.Executor.Budget(), Decide: acceptIfPossible,
		Plan: func(id record.ID) record.Record { return b.propose(proposer, id, s.sample.scratch) },
	})
	if err != nil {
		return err
	}
	b.candidates += n
	for _, r := range records {
		if r.Outcome != record.Accepted && r.Outcome != record.Failed {
			continue
		}
		// The record does not say where in its interval an integer fell.
		_, logPrior := proposer.Draw(r.ID, b.q)
		d := draw{point: point{r.ID, slices.Clone(proposer.Z), logPrior, r.LogLikelihood, r.Replica}, chance: r.Factor, batch: len(s.sample.batches) - 1}
		if r.Outcome == record.Failed {
			s.sample.failures = append(s.sample.failures, d)
		} else {
			s.sample.add(d)
		}
	}
	return nil
}
