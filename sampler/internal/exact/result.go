package exact

import (
	"math"
	"slices"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/record"
)

// Below these effective sizes a sample may have collapsed: the first if its weights
// can be trusted, and otherwise the second.
const fewestDraws, fewestDoubtful = 100, 1000

// result returns the milestone that shows the draws so far, and their effective size.
func (s *sampler) result() (m record.Milestone, size float64, err error) {
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindDraws, Chain: 1, Draws: record.ReadList})
	m.Posterior = &record.Posterior{Stream: stream.ID}
	w, _ := s.sample.weights()
	if len(w) == 0 || err != nil {
		return m, 0, err
	}
	tail := checks.Weights(slices.DeleteFunc(slices.Clone(w), func(v float64) bool { return v == 0 }),
		"Resume with a larger --ess, and see whether the result holds.")
	size = weights.Kish(w)
	if size < s.target && (size < fewestDraws || size < fewestDoubtful && !tail[0].Passed) {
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
	m.Checks = append(tail, checks.Replicas(m.Posterior.Weights, observed, replicas)...)
	m.Checks = append(m.Checks, checks.Tempering(s.possibleDraws(), s.tempered.Shortfall, s.tempered.LogEvidence-m.Evidence.Log))
	if s.Executor.Log.Count(record.PhaseSample).Failed > 0 {
		m.Checks = append(m.Checks, checks.Failures(s.sample.failedShare()))
	}
	return m, size, nil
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
