// Package inprocess makes a concurrent, seeded simulator of a model that keeps
// scratch memory between runs.
package inprocess

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"abcdb/sampler"
)

// A Run simulates once into a result, whose Output is allocated. Nothing but its
// arguments and its random stream may affect that.
type Run func(ctx context.Context, theta []float64, result *sampler.Result) error

type instance struct {
	source rand.PCG
	run    Run
	result sampler.Result
	// Keeps the generators of two workers off one cache line.
	_ [104]byte
}

// New returns a simulator that takes the given number of parameters and gives
// size values. It calls build once for each concurrent caller, and seeds that
// random stream before every run.
func New(parameters, size int, build func(random *rand.Rand) Run) sampler.Simulator {
	return &simulator{parameters: parameters, size: size, pool: sync.Pool{New: func() any {
		in := new(instance)
		in.run = build(rand.New(&in.source))
		return in
	}}}
}

type simulator struct {
	parameters, size int
	pool             sync.Pool
}

func (s *simulator) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if err := ctx.Err(); err != nil {
		return sampler.Result{}, err
	}
	if len(theta) != s.parameters {
		return sampler.Result{Status: sampler.StatusError, Message: fmt.Sprintf("the model takes %d parameters, but was given %d", s.parameters, len(theta))}, nil
	}
	in := s.pool.Get().(*instance)
	defer s.pool.Put(in)
	Seed(&in.source, uint64(seed))
	in.result = sampler.Result{Output: make([]float64, s.size)}
	if err := in.run(ctx, theta, &in.result); err != nil {
		return sampler.Result{Status: sampler.StatusError, Message: err.Error()}, ctx.Err()
	}
	return in.result, nil
}

// Seed starts the random stream of a seed.
func Seed(source *rand.PCG, seed uint64) {
	high := mix(seed)
	source.Seed(high, mix(high))
}

// mix is a step of SplitMix64, which gives neighbouring seeds unrelated
// streams. Stored seeds depend on it.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
