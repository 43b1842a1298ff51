// Package emulator gives an optimistic prediction of the log likelihood, by a
// Gaussian process. It is to a likelihood what the paper's h is to a distance.
package emulator

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// A Scale turns a log likelihood ℓ into what the process models as a distance:
// log(1 + (Top - ℓ) / Unit). It is part of a checkpoint.
type Scale struct {
	Version int     `json:"version"`
	Top     float64 `json:"top"`
	Unit    float64 `json:"unit"`
}

func (s Scale) distance(logLikelihood float64) float64 {
	const hopeless = 1e6
	return math.Log1p(min((s.Top-logLikelihood)/s.Unit, hopeless))
}

// An Emulator is one fitted version.
type Emulator struct {
	Scale
	model *surrogate.Model
	score float64
}

// Ceiling returns a log likelihood that the one at z is unlikely to exceed.
func (e *Emulator) Ceiling(z []float64) float64 {
	return max(e.Top-e.Unit*math.Expm1(e.model.Quantile(e.model.Predict(z), e.score)), -math.MaxFloat64)
}

// A Trainer fits and stores a run's emulators.
type Trainer struct {
	Log   *runlog.Log
	Space *prior.Space
	// Quantile is the level of the paper's h. A ceiling that is too low costs no mass,
	// so it lies only half as far from the mean.
	Quantile float64
}

// Load returns a stored version, or nil for version 0.
func (t *Trainer) Load(s Scale) (*Emulator, error) {
	if s.Version == 0 {
		return nil, nil
	}
	model, err := t.Log.Model(s.Version)
	return &Emulator{s, model, distuv.UnitNormal.Quantile(t.Quantile) / 2}, err
}

// Fit learns from the latest simulations of a stream, and returns the milestone
// that stores it. typical has log likelihoods from the target, which is the
// likelihood to a power, and says where predictions must be good.
func (t *Trainer) Fit(ctx context.Context, version int, stream record.StreamID, typical []float64, power float64) (Scale, *record.SurrogateVersion, error) {
	var (
		z      [][]float64
		values []float64
		ids    []record.ID
		most   = min(400+100*t.Space.Size(), 2000)
	)
	err := t.Log.Read(stream.At(record.MaxIndex), stream.At(1), func(r record.Record) bool {
		if r.Seed != 0 {
			z, values, ids = append(z, t.Space.Scaled(r.Theta)), append(values, runlog.LogLikelihood(&r)), append(ids, r.ID)
		}
		return len(ids) < most
	})
	if err != nil || len(ids) == 0 {
		return Scale{}, nil, err
	}
	typical = slices.Sorted(slices.Values(typical))
	s := Scale{Version: version, Top: max(slices.Max(values), slices.Max(typical))}
	// The scale is about linear over the target, and the focus a little wider than it.
	margin := 2 / power
	// A command may return the lowest number that there is in place of minus infinity.
	const largestUnit = 1e300
	s.Unit = min(s.Top-typical[len(typical)/2]+margin, largestUnit)
	for i := range values {
		values[i] = s.distance(values[i])
	}
	focus := s.distance(typical[len(typical)/20] - margin)
	model, err := surrogate.Fit(ctx, z, values, surrogate.Options{Focus: focus, Coarse: true})
	if err != nil {
		return Scale{}, nil, fmt.Errorf("fitting the surrogate: %w", err)
	}
	encoded, err := model.MarshalBinary()
	return s, &record.SurrogateVersion{Version: version, Added: ids, Model: encoded}, err
}
