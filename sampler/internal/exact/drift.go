package exact

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/walkers"
	"abcdb/sampler/record"
)

// A test is that of the draws from so many candidates. A larger target brings another.
type test struct {
	Candidates int64 `json:"candidates"`
	// Drift is nil until the test has ended.
	Drift *walkers.Drift `json:"drift"`
}

func (s *sampler) testAt(candidates int64) int {
	return slices.IndexFunc(s.saved.Tests, func(t test) bool { return t.Candidates == candidates })
}

// driftAt is nil if those draws have not been tested.
func (s *sampler) driftAt(candidates int64) *walkers.Drift {
	if i := s.testAt(candidates); i >= 0 {
		return s.saved.Tests[i].Drift
	}
	return nil
}

func (s *sampler) hasDriftedAt(candidates int64) bool {
	drift := s.driftAt(candidates)
	return drift != nil && drift.Found()
}

// test returns chains if they must take over. Weights that are known to be bad need no test.
func (s *sampler) test(ctx context.Context) (*chains, error) {
	log, n := s.Executor.Log, s.sample.candidates()
	if drift := s.driftAt(n); drift != nil && !drift.Found() {
		return nil, nil
	}
	if s.testAt(n) < 0 {
		s.saved.Tests = append(s.saved.Tests, test{Candidates: n})
		if err := s.conclude(nil); err != nil {
			return nil, err
		}
	}
	number := s.testAt(n)
	stream, err := log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindWalk, Chain: number + 1, Rule: record.RuleExplicit, Power: 1})
	if err != nil {
		return nil, err
	}
	kernel := &metropolis.Kernel{
		Likelihood: metropolis.Simulated(s.Executor, stream), Space: s.Space, Power: 1,
		Proposer: proposal.NewProposer(s.Seed.For(record.PhaseSample, string(record.KindWalk), int(n)), s.Space),
	}
	w, _ := s.sample.weights()
	doubtful := s.isHopeless() || slices.ContainsFunc(checkWeights(w), func(c record.Check) bool { return !c.Passed })
	known, last := s.sample.resample(s.picks()), s.sample.batches[len(s.sample.batches)-1]
	if doubtful {
		known = s.approximate()
	}
	cloud := known.cloud()
	claim := walkers.Claim{
		Draws: known.particles(s.Space), Size: s.sample.size(), Modes: modes.Divide(s.lastMixture(), cloud),
		LogWeight: func(p metropolis.Particle) float64 {
			return p.Height() - last.q.LogDensity(p.Z, p.LogPrior, s.sample.scratch)
		},
	}
	slices.SortStableFunc(claim.Draws, func(a, b metropolis.Particle) int { return cmp.Compare(claim.Modes.Of(a.Z), claim.Modes.Of(b.Z)) })
	started, drift := walkers.Start(kernel, claim.Draws), walkers.Drift{Ratio: 2}
	if !doubtful {
		if drift, err = started.Test(ctx, claim); err != nil {
			return nil, exec.RanOut(err, "while the %.0f effective draws were being tested for drift", claim.Size)
		}
	}
	if t := &s.saved.Tests[number]; t.Drift == nil {
		t.Drift = &drift
		if err := s.conclude(nil); err != nil {
			return nil, err
		}
	}
	if !drift.Found() {
		return nil, nil
	}
	return &chains{Chains: started.TakeOver(s.lastMixture().Reweighted(cloud, 0.1), claim.Draws), kernel: kernel, stream: stream}, nil
}

// checkDrift is that of the weighted draws, if they have been tested.
func (s *sampler) checkDrift() []record.Check {
	drift := s.driftAt(s.sample.candidates())
	switch {
	case drift == nil:
		return nil
	case !drift.Found():
		return []record.Check{{Name: "drift", Value: drift.Ratio, Passed: true}}
	case drift.Parameters == nil:
		return s.failDrift(*drift, "The weighted draws miss a part of the posterior, and the walkers that are to replace them have not settled. "+goOn)
	}
	return s.failDrift(*drift, fmt.Sprintf("Markov moves change the draws of %s, so they are not the posterior yet. %s", s.named(drift.Parameters), goOn))
}

const goOn = "Resume with a larger --max-simulations, until the walkers have settled."

// failDrift has a row for each parameter at fault.
func (s *sampler) failDrift(drift walkers.Drift, message string) []record.Check {
	c := record.Check{Name: "drift", Value: drift.Ratio, Message: message}
	if drift.Parameters == nil {
		return []record.Check{c}
	}
	return numeric.Map(drift.Parameters, func(j int) record.Check { c.Parameter = s.Names[j]; return c })
}

func (s *sampler) named(parameters []int) string {
	return words.List(numeric.Pick(s.Names, parameters))
}
