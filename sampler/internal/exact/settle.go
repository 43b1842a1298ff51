package exact

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/walkers"
	"abcdb/sampler/record"
)

// chains have taken over from the weighted draws.
type chains struct {
	*walkers.Chains
	kernel *metropolis.Kernel
	// stream is as it was when this process began.
	stream record.Stream
	// fresh has the log weights of draws from each half's fit of the round bridged.
	fresh   [2][]float64
	bridged int
}

// settle moves the chains until they have the effective size, and no trend.
func (s *sampler) settle(ctx context.Context, c *chains) error {
	// Walkers find a tail slowly, so they must forget their places many times whatever the target.
	count, d := float64(c.Count()), s.Space.Size()
	target, shown := max(s.target, 40*count), 2*count
	m, size, err := s.result()
	isShown := false
	for err == nil {
		if err = c.Advance(ctx); err == nil && c.bridged < c.Round {
			err = s.bridge(ctx, c)
		}
		if err != nil {
			break
		}
		a := c.Assess()
		if size, isShown = a.Size, a.Size >= shown; isShown {
			m, size, err = s.describeChains(c, a, target)
		}
		stuck := !isShown && c.Steps() > 60*d*d && s.saved.Search != nil && s.saved.Search.Tied != nil
		switch done := size >= target && !a.Trend.Found(); {
		case err != nil:
		case stuck:
			return s.stall(s.saved.Search.Tied)
		case done:
			return s.Executor.Log.Save(m)
		case !isShown:
			m, _, err = s.result()
			m.Checks = append(slices.DeleteFunc(m.Checks, func(c record.Check) bool { return c.Name == "drift" }), s.checkUnsettled(a.Slowest)...)
			fallthrough
		default:
			// An earlier process may have stored a later result.
			if err == nil && c.kernel.Proposals() >= c.stream.Last {
				err = s.Executor.Log.Save(m)
			}
		}
	}
	if !isLimit(err) {
		return err
	}
	where := s.reached(m, size)
	if !isShown {
		where = "before the walkers had settled, " + s.reached(m, s.sample.size())
	} else if size >= target {
		where = "while the walkers were still drifting"
	}
	return cmp.Or(s.Executor.Log.Save(m), exec.RanOut(err, "%s", where))
}

func (s *sampler) checkUnsettled(slowest int) []record.Check {
	drift := *s.driftAt(s.sample.candidates())
	if !slices.Contains(drift.Parameters, slowest) {
		drift.Parameters = append(slices.Clone(drift.Parameters), slowest)
	}
	return s.failDrift(drift, fmt.Sprintf("The weighted draws miss a part of the posterior, and the walkers that are to replace them have not settled in %s. %s", s.named(drift.Parameters), goOn))
}

// stall ends a run on a ridge that is too thin to follow.
func (s *sampler) stall(tied []int) error {
	message := fmt.Sprintf("The data cannot separate %s: they fix only a combination of them, so the posterior is a thin ridge that no move can follow. "+
		"Fix one of them, or make the combination a parameter.", s.named(tied))
	none, err := s.list(nil, nil)
	if err != nil {
		return err
	}
	return cmp.Or(s.Executor.Log.Save(record.Milestone{Posterior: none, Checks: s.failDrift(walkers.Drift{Ratio: 2, Parameters: tied}, message)}), error(exec.Stall(message)))
}

// bridge simulates fresh draws from the round's fits, for a small share of its cost.
func (s *sampler) bridge(ctx context.Context, c *chains) error {
	n := int64(min(max(500, 2*c.Steps()), 5000))
	for half, q := range c.Fits {
		stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindBridge, Chain: 2*c.Round - 1 + half, Rule: record.RuleExplicit})
		if err != nil {
			return err
		}
		proposer, b := proposal.NewProposer(s.Seed.Of(stream), s.Space), &batch{q: q}
		records, err := s.Executor.Batch(ctx, &stream, 0, exec.Sweep{
			Size: n, Budget: s.Executor.Budget(), Decide: acceptIfPossible,
			Plan: func(id record.ID) record.Record { return b.propose(proposer, id, s.sample.scratch) },
		})
		if err != nil {
			return err
		}
		c.fresh[half] = numeric.Map(records, func(r record.Record) float64 {
			if r.Outcome != record.Accepted {
				return math.Inf(-1)
			}
			_, logPrior := proposer.Draw(r.ID, q)
			return logPrior + runlog.LogLikelihood(&r) - q.LogDensity(proposer.Z, logPrior, s.sample.scratch)
		})
	}
	c.bridged = c.Round
	return nil
}

// describeChains lists as many states as they are worth, so that the list tells its own error.
// Short of the target it lists more, since thinning so few would add to the error.
func (s *sampler) describeChains(c *chains, a walkers.Assessment, target float64) (m record.Milestone, size float64, err error) {
	states := c.States(int(max(a.Size, min(3*a.Size, (a.Size+target)/2))))
	ids, places := tabular.Distinct(numeric.Map(states, func(p metropolis.Particle) record.ID { return p.ID }))
	draws, repeats := make([]metropolis.Particle, len(ids)), make([]float64, len(ids))
	for i, place := range places {
		draws[place], repeats[place] = states[i], repeats[place]+1
	}
	partition := modes.Divide(c.Fits[0].With(c.Fits[1].Mixture, 0.5), c.Cloud(states))
	m, err = s.describe(draws, repeats, partition, c.Evidence(c.fresh, a.Size), c.FailedShare)
	drift := []record.Check{{Name: "drift", Value: a.Trend.Ratio, Passed: true}}
	if a.Trend.Found() {
		drift = s.failDrift(a.Trend, fmt.Sprintf("The walkers still drift in %s, so the draws are not the posterior yet. %s", s.named(a.Trend.Parameters), goOn))
	}
	m.Checks = append(m.Checks, drift...)
	return m, min(weights.Kish(repeats), a.Size), err
}
