// Package exact samples the posterior of a model that has a likelihood. Tempering
// finds it; then batches of importance sampling give the draws and the evidence.
package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/tempering"
	"abcdb/sampler/record"
)

type checkpoint struct {
	Batches []plan `json:"batches"`
}

// A Sampler has what every stage needs.
type Sampler struct {
	Executor *exec.Executor
	// Space should be unbounded.
	Space *prior.Space
	Seed  exec.Seed
	// Ceilings is nil if nothing is rejected early.
	Ceilings *screen.Ceilings
}

// A sampler is the second stage.
type sampler struct {
	Sampler
	tempered   tempered
	population tempering.Population
	target     float64
	saved      *checkpoint
	sample     sample
}

// Run goes on until the draws have that effective size.
func (first Sampler) Run(ctx context.Context, ess float64) (err error) {
	s := &sampler{Sampler: first, target: ess, sample: sample{scratch: first.Space.Vector()}}
	if s.tempered, s.population, err = first.temper(ctx); err != nil {
		return err
	}
	// Beyond this, rounding takes the prior out of the weights.
	const largest = 1e14
	if best := slices.Max(tempering.LogLikelihoods(s.population.Particles)); math.Abs(best) > largest {
		return badinput.Errorf("the best log likelihood that was found is %.6g, a size at which rounding hides the posterior. "+
			"If it marks parameters that are impossible, return minus infinity there; otherwise check the noise and the priors with \"abcdb loglik\"", best)
	}
	if s.saved, err = runlog.Attach[checkpoint](s.Executor.Log); err != nil {
		return err
	}
	var (
		done bool
		last = s.tempered.Stream
	)
	for number := 1; !done && err == nil; number++ {
		if number > len(s.saved.Batches) {
			err = s.plan(ctx, last)
		}
		if err == nil {
			last, done, err = s.runBatch(ctx, number)
		}
	}
	if err != nil && !errors.Is(err, exec.ErrBudget) && !errors.Is(err, exec.ErrTime) {
		return err
	}
	return s.conclude(err)
}

// conclude stores the result, and says what a limit, which may be nil, has left of it.
func (s *sampler) conclude(limit error) error {
	m, size, err := s.result()
	if err != nil {
		return err
	}
	where := fmt.Sprintf("at %.0f of %.0f effective draws", math.Floor(size), s.target)
	if len(m.Posterior.Members) == 0 {
		where += ", too few to show as the posterior"
	}
	const fairTrial, hopeless = 20_000, 0.002
	if n := float64(s.sample.candidates()); n > fairTrial && size < hopeless*n {
		where += ". The problem is too hard for this method: its weights do not even out, and narrower priors or fewer parameters will help more than a budget"
	}
	return cmp.Or(s.Executor.Log.Save(m), exec.RanOut(limit, "%s", where))
}

// plan fits the next batch to all that is known, and stores the result so far. The
// GP learns from the given stream.
func (s *sampler) plan(ctx context.Context, last record.StreamID) error {
	m, size, err := s.result()
	if err != nil {
		return err
	}
	known := approximate(s.population, &s.sample, max(2000, 150*s.Space.Size()))
	const poorYield = 0.3
	next := plan{Mixture: known.fit(s.Space), Cautious: size < poorYield*float64(s.sample.candidates())}
	if s.Ceilings != nil {
		typical := known.each(func(p point) float64 { return p.logLikelihood })
		version := s.tempered.Generation + len(s.saved.Batches) + 1
		if next.Ceiling, m.Surrogate, err = s.Ceilings.Fit(ctx, version, last, typical, 1); err != nil {
			return err
		}
		next.Level = known.medianLogWeight(next.q(s.Space), s.sample.scratch)
	}
	s.saved.Batches = append(s.saved.Batches, next)
	return s.Executor.Log.Save(m)
}

// runBatch draws its candidates, or until the run is done.
// No size depends on the target, so a larger one only adds to the same draws.
func (s *sampler) runBatch(ctx context.Context, number int) (id record.StreamID, done bool, err error) {
	p := s.saved.Batches[number-1]
	b := &batch{q: p.q(s.Space), level: p.Level}
	if b.ceiling, err = s.Ceilings.Load(p.Ceiling); err != nil {
		return 0, false, err
	}
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindCandidates, Chain: number, Rule: record.RuleExplicit})
	if err != nil {
		return 0, false, err
	}
	size := p.size(s.sample.candidates(), s.Space.Size())
	s.sample.prune()
	s.sample.open(b)
	for b.candidates < size && !done {
		if err := s.extend(ctx, &stream, b, max(s.sample.candidates()/25, 200)); err != nil {
			return 0, false, err
		}
		w, _ := s.sample.weights()
		done = weights.Kish(w) >= s.target
	}
	return stream.ID, done, nil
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
		d := draw{point: point{slices.Clone(proposer.Z), logPrior, r.LogLikelihood}, id: r.ID, replica: r.Replica, chance: r.Factor, batch: len(s.sample.batches) - 1}
		if r.Outcome == record.Failed {
			s.sample.failures = append(s.sample.failures, d)
		} else {
			s.sample.add(d)
		}
	}
	return nil
}
