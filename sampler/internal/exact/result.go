package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/tempering"
	"abcdb/sampler/record"
)

// Below these effective sizes a sample may have collapsed: the first if its weights
// can be trusted, and otherwise the second.
const fewestDraws, fewestDoubtful = 100, 1000

// list returns the posterior with these members.
func (s *sampler) list(members []record.ID, weights []float64) (*record.Posterior, error) {
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindDraws, Chain: 1, Draws: record.ReadList})
	return &record.Posterior{Stream: stream.ID, Members: members, Weights: weights}, err
}

func checkWeights(w []float64) []record.Check {
	return checks.Weights(slices.DeleteFunc(slices.Clone(w), func(v float64) bool { return v == 0 }),
		"Resume with a larger --ess, and see whether the result holds.")
}

// lastMixture is that of the latest batch drawn. The checkpoint may plan further.
func (s *sampler) lastMixture() *proposal.Mixture {
	return s.saved.Batches[len(s.sample.batches)-1].Mixture
}

// partition has the modes of the draws so far.
func (s *sampler) partition() *modes.Partition {
	return modes.Divide(s.lastMixture(), s.sample.resample(s.picks()).cloud())
}

// result returns the milestone that shows the weighted draws so far, and their effective size.
func (s *sampler) result() (m record.Milestone, size float64, err error) {
	w, _ := s.sample.weights()
	size = s.sample.size()
	if len(w) == 0 || size < s.target && (size < fewestDraws || size < fewestDoubtful && !checkWeights(w)[0].Passed) {
		m.Posterior, err = s.list(nil, nil)
		m.Checks = s.checkDrift()
		return m, size, err
	}
	var draws []metropolis.Particle
	for i, d := range s.sample.draws {
		if w[i] > 0 {
			draws = append(draws, d.particle(s.Space))
		}
	}
	m, err = s.describe(draws, slices.DeleteFunc(w, func(v float64) bool { return !(v > 0) }), s.partition(), s.sample.evidence(), s.sample.failedShare)
	m.Checks = append(m.Checks, s.checkDrift()...)
	return m, size, err
}

// describe takes an evidence that has not been divided by the constraint's mass.
func (s *sampler) describe(draws []metropolis.Particle, w []float64, p *modes.Partition, evidence record.Evidence, failedShare func() float64) (m record.Milestone, err error) {
	m.Posterior, err = s.list(numeric.Map(draws, func(d metropolis.Particle) record.ID { return d.ID }), w)
	mass, byMode := s.Space.Mass(), p.Summarize(draws, w)
	m.Evidence = &record.Evidence{Log: evidence.Log - math.Log(mass.Share), SE: math.Hypot(evidence.SE, mass.LogSE)}
	m.Modes = byMode.Modes(s.Space)
	replicas := numeric.Map(draws, func(d metropolis.Particle) float64 { return d.Replica })
	m.Checks = append(checkWeights(w), checks.Replicas(w, tempering.LogLikelihoods(draws), replicas)...)
	shortfall := s.tempered.Shortfall
	if found := s.saved.Search; found != nil && found.Draws > 0 && s.sinceSearch() > 0 {
		c := byMode.Check(*found)
		if m.Checks = append(m.Checks, c); c.Passed {
			shortfall = min(shortfall, 1) // the search has made up for it
		}
	}
	if !s.usesDonor() {
		m.Checks = append(m.Checks, checks.Tempering(s.possibleDraws(), shortfall, s.tempered.LogEvidence-m.Evidence.Log))
	}
	if s.Executor.Log.Count(record.PhaseSample).Failed > 0 {
		m.Checks = append(m.Checks, checks.Failures(failedShare()))
	}
	return m, err
}

// conclude stores the weighted draws, and says what a limit has left of them.
func (s *sampler) conclude(cause error) error {
	if cause != nil && !isLimit(cause) {
		return cause
	}
	m, size, err := s.result()
	if err != nil {
		return err
	}
	return cmp.Or(s.Executor.Log.Save(m), exec.RanOut(cause, "%s", s.reached(m, size)))
}

func (s *sampler) reached(m record.Milestone, size float64) string {
	where := fmt.Sprintf("at %.0f of %.0f effective draws", math.Floor(size), s.target)
	if len(m.Posterior.Members) == 0 {
		where += ", too few to show as the posterior"
	}
	return where
}

// possibleDraws counts the prior draws that had a likelihood above zero.
func (s *sampler) possibleDraws() (n int64) {
	for _, stream := range s.Executor.Log.Streams() {
		if stream.Phase == record.PhaseSample && stream.Kind == record.KindPrior {
			n += stream.Accepted
		}
	}
	return n
}
