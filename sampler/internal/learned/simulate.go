package learned

import (
	"context"
	"math"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// mostGuides bounds the points of a round. A larger round simulates each several times.
const mostGuides = 50_000

// sweep fills a round's stream up to the given size.
func (s Sampler) sweep(ctx context.Context, kind record.Kind, round int, size int64, theta func(index int64) []float64) (record.Stream, error) {
	stream, err := s.Executor.Log.Open(record.Stream{Phase: record.PhaseSample, Kind: kind, Chain: round})
	if err != nil {
		return stream, err
	}
	// No distance may fail a simulation, but one that is at hand is worth storing.
	distance := s.Executor.Distance
	_, unfitted := distance.(simulation.LearnedDistance)
	random := s.Seed.Of(stream).Random()
	return stream, s.Executor.KeepingOutputs(len(s.Observed.Values)).Sweep(ctx, exec.Sweep{
		Stream: stream, Size: size, Budget: size,
		Plan: func(id record.ID) record.Record {
			r := random.Begin(id)
			r.W, r.Theta = math.NaN(), slices.Clone(theta(id.Index()))
			return r
		},
		Decide: func(r *record.Record) {
			if r.Distance = math.NaN(); r.Status == record.StatusOK && distance != nil && !unfitted {
				r.Distance = distance.From(r.Output)
			}
		},
	})
}

func (s Sampler) simulateAt(ctx context.Context, guide []metropolis.Particle, round int, size int64) error {
	if size == 0 {
		return nil
	}
	_, err := s.sweep(ctx, record.KindCandidates, round, size, func(index int64) []float64 { return guide[int(index-1)%len(guide)].Theta })
	return err
}

// simulatePrior begins with twins, so that a simulator without noise wastes few.
func (s Sampler) simulatePrior(ctx context.Context, round int, size int64) error {
	if size == 0 {
		return nil
	}
	random := s.Seed.For(record.PhaseSample, "design", round).Random()
	theta := func(index int64) []float64 {
		if index <= 2*checks.Twins {
			index = (index + 1) / 2
		}
		random.Move(index)
		return s.Space.DrawSupported(random.Rand)
	}
	stream, err := s.sweep(ctx, record.KindPrior, round, min(size, 2*checks.Twins), theta)
	if err != nil {
		return err
	}
	archive, err := s.Executor.Log.Archive()
	if err != nil {
		return err
	}
	pairs, onlyDistances := make([][2][]float64, checks.Twins), 0
	err = archive.ReadOutputs(stream.ID.At(1), stream.ID.At(2*checks.Twins), func(r record.Record) bool {
		if i := r.ID.Index() - 1; r.Status == record.StatusOK {
			pairs[i/2][i%2] = r.Output
		} else if strings.HasPrefix(r.Message, tabular.OnlyDistance) {
			onlyDistances++
		}
		return true
	})
	switch {
	case err != nil:
		return err
	case onlyDistances > 0 && !s.Executor.HasSucceeded():
		return badinput.Errorf(tabular.OnlyDistance)
	}
	if err := s.refuseTwins(pairs); err != nil {
		return err
	}
	_, err = s.sweep(ctx, record.KindPrior, round, size, theta)
	return err
}
