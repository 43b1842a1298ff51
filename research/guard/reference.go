package main

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

// A reference is simulations at draws from the prior, among which are all that
// any run of the problem would accept.
type reference []draw

type draw struct {
	Theta    []float64
	Distance float64
	// Output stands in for Distance where each run learns its own.
	Output []float32
}

// reference reads the problem's from the cache, or makes it.
func (o options) reference(ctx context.Context, name string, p *problem.Problem) (r reference, err error) {
	if o.cache == "" {
		return reject(ctx, p, o.hits)
	}
	kept, err := study.Once(filepath.Join(o.cache, fmt.Sprintf("%s-%d.gob", name, o.hits)), func() (string, error) {
		var text strings.Builder
		made, err := reject(ctx, p, o.hits)
		err = cmp.Or(err, gob.NewEncoder(&text).Encode(made))
		return text.String(), err
	})
	err = cmp.Or(err, gob.NewDecoder(strings.NewReader(kept)).Decode(&r))
	return r, err
}

// reject simulates until it has about that many draws within the tolerance. It
// shares no code with the samplers.
func reject(ctx context.Context, p *problem.Problem, hits int) (r reference, err error) {
	model, err := p.Open()
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, model.Close()) }()
	_, learns := model.Distance.(sampler.LearnedDistance)
	epsilon := p.Settings.Epsilon
	switch share := p.Settings.EpsilonQuantile; {
	case share > 0:
		hits, epsilon = int(float64(hits)/share), math.Inf(1)
	case learns || epsilon == 0:
		return nil, errors.New("the problem needs epsilon_quantile, or epsilon with a distance that is not learned")
	}
	random := rand.New(rand.NewPCG(1, 1))
	for len(r) < hits {
		d := draw{Theta: study.Draw(p.Parameters, model.Constraint, random)}
		result, err := model.Simulator.Simulate(ctx, d.Theta, 1+random.Int32N(math.MaxInt32))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if learns && result.Status == sampler.StatusOK {
			d.Output = numeric.Map(result.Output, func(x float64) float32 { return float32(x) })
		} else {
			result.Measure(model.Distance)
			d.Distance = result.Distance
		}
		if d.Distance < epsilon {
			r = append(r, d)
		}
	}
	return slices.Clip(r), nil
}

// loss is the share of the ABC posterior that a screen with this K(h) removes.
func (r reference) loss(distance sampler.Distance, t sampler.Tolerance, weightOfH func(theta []float64) float64) float64 {
	var lost, total float64
	for _, d := range r {
		if d.Output != nil {
			d.Distance = distance.From(numeric.Map(d.Output, func(x float32) float64 { return float64(x) }))
		}
		if k := t.Weight(d.Distance); k > 0 {
			lost, total = lost+max(k-weightOfH(d.Theta), 0), total+k
		}
	}
	return lost / total
}
