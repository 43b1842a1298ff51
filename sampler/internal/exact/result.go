package exact

import (
	"math"

	"abcdb/internal/weights"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/record"
)

// fewestDraws is the effective size below which a sample may have collapsed.
const fewestDraws = 100

// result returns the milestone that shows the draws so far, and their effective size.
func (s *sampler) result() (m record.Milestone, size float64, err error) {
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindDraws, Chain: 1, Draws: record.ReadList})
	m.Posterior = &record.Posterior{Stream: stream.ID}
	w, _ := s.sample.weights()
	if len(w) == 0 || err != nil {
		return m, 0, err
	}
	if size = weights.Kish(w); size < min(fewestDraws, s.target) {
		return m, size, nil
	}
	var observed, replicas []float64
	for i, d := range s.sample.draws {
		if w[i] > 0 {
			m.Posterior.Members, m.Posterior.Weights = append(m.Posterior.Members, d.id), append(m.Posterior.Weights, w[i])
			observed, replicas = append(observed, d.logLikelihood), append(replicas, d.replica)
		}
	}
	evidence, mass := s.sample.evidence(), s.Space.Mass()
	m.Evidence = &record.Evidence{Log: evidence.Log - math.Log(mass.Share), SE: math.Hypot(evidence.SE, mass.LogSE)}
	m.Checks = append(checks.Weights(m.Posterior.Weights, "Resume with a larger --ess, and see whether the result holds."),
		checks.Replicas(m.Posterior.Weights, observed, replicas)...)
	m.Checks = append(m.Checks, checks.Tempering(s.tempered.Shortfall, s.tempered.LogEvidence-m.Evidence.Log))
	if s.Executor.Log.Count(record.PhaseSample).Failed > 0 {
		m.Checks = append(m.Checks, checks.Failures(s.sample.failedShare()))
	}
	return m, size, nil
}
