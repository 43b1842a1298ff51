package sampler

import (
	"cmp"
	"context"

	"abcdb/sampler/internal/emulator"
	"abcdb/sampler/internal/exact"
	"abcdb/sampler/internal/tempering"
)

// Exact samples the true posterior of a model that has a likelihood.
const Exact Method = "exact"

// DefaultESS is the effective size at which [Exact] stops unless told otherwise.
const DefaultESS = 4000

func runExact(ctx context.Context, p parts) error {
	first := tempering.Sampler{Executor: p.executor, Space: p.space.Unbounded(), Seed: p.seed()}
	if p.Surrogate.Screen {
		first.Trainer = &emulator.Trainer{Log: p.executor.Log, Space: first.Space, Quantile: p.Surrogate.Quantile}
	}
	return exact.Run(ctx, first, float64(cmp.Or(p.ESS, DefaultESS)))
}
