package screen

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// A Scale turns a log likelihood ℓ into the distance log(1 + (Top - ℓ) / Unit), which
// one version of the surrogate models. It is part of a checkpoint.
type Scale struct {
	Version int     `json:"version"`
	Top     float64 `json:"top"`
	Unit    float64 `json:"unit"`
}

func (s Scale) distance(logLikelihood float64) float64 {
	const hopeless = 1e6
	return math.Log1p(min((s.Top-logLikelihood)/s.Unit, hopeless))
}

// A ceiling is the paper's h on such a distance, turned back into a log likelihood.
type ceiling struct {
	*Screen
	top, unit float64
}

// At returns a log likelihood that the one at z is unlikely to exceed.
func (c ceiling) At(z []float64) float64 {
	return max(c.top-c.unit*math.Expm1(c.Screen.At(z)), -math.MaxFloat64)
}

// Ceilings are those of one run.
type Ceilings struct {
	versions
	space *prior.Space
}

// NewCeilings takes the level of the paper's h. A ceiling that is too low costs no
// mass, so it lies only half as far from the mean.
func NewCeilings(log *runlog.Log, space *prior.Space, quantile float64) *Ceilings {
	o := Options{Quantile: distuv.UnitNormal.CDF(distuv.UnitNormal.Quantile(quantile) / 2)}
	return &Ceilings{versions{o, log, map[int]*surrogate.Model{}}, space}
}

// Load returns a stored ceiling. It is nil for version 0, which is all that a run
// without Ceilings has.
func (c *Ceilings) Load(s Scale) (step.Predictor, error) {
	if s.Version == 0 {
		return nil, nil
	}
	clear(c.models) // each version is loaded once
	h, err := c.ScreenOf([]Layer{{Version: s.Version}}, 0)
	return ceiling{h, s.Top, s.Unit}, err
}

// Fit learns from the latest simulations of a stream, and returns the version to
// store. typical has log likelihoods from the target, which is the likelihood to a
// power, and says where predictions must be good.
func (c *Ceilings) Fit(ctx context.Context, version int, stream record.StreamID, typical []float64, power float64) (Scale, *record.SurrogateVersion, error) {
	var data trainingData
	most := min(400+100*c.space.Size(), 2000)
	err := c.log.Read(stream.At(record.MaxIndex), stream.At(1), func(r record.Record) bool {
		if r.Seed != 0 {
			data.add(r.ID, c.space.Scaled(r.Theta), runlog.LogLikelihood(&r))
		}
		return len(data.ids) < most
	})
	if err != nil || len(data.ids) == 0 {
		return Scale{}, nil, err
	}
	typical = slices.Sorted(slices.Values(typical))
	s := Scale{Version: version, Top: max(slices.Max(data.distances), slices.Max(typical))}
	// The scale is about linear over the target, and the focus a little wider than it.
	margin := 2 / power
	// A command may return the lowest number that there is in place of minus infinity.
	const largestUnit = 1e300
	s.Unit = min(s.Top-typical[len(typical)/2]+margin, largestUnit)
	for i, logLikelihood := range data.distances {
		data.distances[i] = s.distance(logLikelihood)
	}
	model, err := data.fit(ctx, surrogate.Options{Focus: s.distance(typical[len(typical)/20] - margin), Coarse: true})
	if err != nil {
		return Scale{}, nil, err
	}
	encoded, err := model.MarshalBinary()
	return s, &record.SurrogateVersion{Version: version, Added: data.ids, Model: encoded}, err
}
