package sampler

import (
	"cmp"
	"context"

	"abcdb/sampler/internal/exact"
	"abcdb/sampler/internal/screen"
)

// Exact samples the true posterior of a model that has a likelihood.
const Exact Method = "exact"

// DefaultESS is the effective size at which [Exact] stops unless told otherwise.
const DefaultESS = 4000

func runExact(ctx context.Context, p parts) error {
	s := exact.Sampler{Executor: p.executor, Space: p.space.Unbounded(), Seed: p.seed()}
	if p.Surrogate.Screen {
		s.Ceilings = screen.NewCeilings(p.executor.Log, s.Space, p.Surrogate.Quantile)
	}
	return s.Run(ctx, float64(cmp.Or(p.ESS, DefaultESS)))
}
