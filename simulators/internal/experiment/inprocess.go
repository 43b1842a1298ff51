package experiment

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
)

// A Run simulates one experiment into a result, whose Output is allocated. Nothing
// but its arguments and its random stream may affect that.
type Run func(ctx context.Context, theta []float64, result *sampler.Result) error

// InProcess returns a simulator that does each of the runs in turn. They may keep
// scratch memory: build is called once for each concurrent caller, and its random
// stream is seeded before every simulation.
func (d Design) InProcess(build func(random *rand.Rand) []Run) sampler.Simulator {
	s := &inProcess{parameters: len(d.Parameters), size: len(d.Layout().Values), groups: tabular.Groups(d.Data)}
	s.pool.New = func() any {
		in := new(instance)
		in.runs = build(rand.New(&in.source))
		return in
	}
	return s
}

type inProcess struct {
	parameters, size int
	// groups has the condition of each run.
	groups []tabular.Group
	pool   sync.Pool
}

type instance struct {
	source rand.PCG
	runs   []Run
	result sampler.Result
	// Keeps the generators of two workers off one cache line.
	_ [104]byte
}

func (s *inProcess) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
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
	for i, run := range in.runs {
		if err := run(ctx, theta, &in.result); err != nil {
			return sampler.Result{Status: sampler.StatusError, Message: inCondition(s.groups[i].Name, err).Error()}, ctx.Err()
		}
	}
	return in.result, nil
}

// Seed starts the random stream of a seed.
func Seed(source *rand.PCG, seed uint64) {
	high := numeric.SplitMix(seed)
	source.Seed(high, numeric.SplitMix(high))
}
