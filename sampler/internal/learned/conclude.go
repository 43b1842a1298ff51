package learned

import (
	"context"
	"fmt"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

// posteriorDraws is the size of the posterior sample.
const posteriorDraws = 10_000

// conclude stores the draws, and returns the milestone that makes them the posterior.
func (s Sampler) conclude(ctx context.Context, l *library, q *likelihood.Likelihood, round int) (m record.Milestone, err error) {
	log, logQ := s.Executor.Log, s.logLikelihood(l.features, q)
	draws, err := s.drawPosterior(ctx, logQ, round)
	if err != nil {
		return m, err
	}
	inside, err := l.support(ctx, logQ, draws)
	if err != nil {
		return m, err
	}
	remedy := "Simulate more in this range of the parameters, and import them."
	if s.CanSimulate {
		remedy = fmt.Sprintf("To spend more there: abcdb resume --max-simulations %d", s.Budget+max(s.Budget, 5000))
	}
	some := l.features.ofAll(draws[:1000])
	m.Checks = []record.Check{checks.Support(inside, s.Space.Size(), remedy), checks.Agreement(q.Disagreement(some), remedy)}
	if p, known := q.Typicality(some); known {
		m.Checks = append(m.Checks, checks.LearnedFit(p, m.Checks[0].Passed))
	}
	// A run is told of its own failures by their count, which lacks the borrowed ones.
	if len(l.Borrowed) > 0 && l.sawFailure {
		share, err := l.failuresNear(ctx, draws)
		if err != nil {
			return m, err
		}
		m.Checks = append(m.Checks, checks.Failures(share))
	}
	stream, err := log.Open(record.Stream{Phase: record.PhaseSample, Kind: record.KindDraws, Chain: round, Draws: record.ReadList})
	if err != nil {
		return m, err
	}
	m.Posterior = &record.Posterior{Stream: stream.ID}
	var records []record.Record
	for i, draw := range draws {
		r := record.Blank(stream.ID.At(int64(1 + i)))
		if r.Theta = draw.Theta; r.ID.Index() > stream.Last {
			records = append(records, r)
		}
		m.Posterior.Members = append(m.Posterior.Members, r.ID)
	}
	return m, log.Append(records)
}

// support counts the successful simulations in the posterior's 99% region of
// highest density, up to the size of a training set.
func (l *library) support(ctx context.Context, logQ metropolis.Function, draws []metropolis.Particle) (inside int, err error) {
	densities := numeric.Map(draws, func(draw metropolis.Particle) float64 { return draw.LogPrior + draw.LogLikelihood })
	slices.Sort(densities)
	chosen, err := l.choose(ctx, l.features.enclose(draws), mostForGuiding)
	if err != nil {
		return 0, err
	}
	var theta [][]float64
	for _, e := range chosen {
		if !e.failed && e.rank <= 1 {
			theta = append(theta, e.theta)
		}
	}
	values, err := logQ(ctx, theta)
	for i, value := range values {
		if l.Space.LogDensity(theta[i])+value >= densities[len(draws)/100] {
			inside++
		}
	}
	return inside, err
}

// failuresNear is the share that failed of the simulations in and around the
// draws' region. Failures that cut a posterior off lie just outside it.
func (l *library) failuresNear(ctx context.Context, draws []metropolis.Particle) (share float64, err error) {
	const margin = 1.25
	region, near, failed := l.features.enclose(draws), 0, 0
	err = l.each(ctx, func(r record.Record, x []float64) {
		if region.Reach(x) <= margin {
			if near++; r.Status != record.StatusOK {
				failed++
			}
		}
	})
	return float64(failed) / float64(max(1, near)), err
}
