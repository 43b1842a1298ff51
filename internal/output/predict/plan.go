// Package predict plans simulations at posterior draws, and sums up those that
// a run has stored.
package predict

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
)

// A Plan says what a prediction holds. Its JSON is the description of its stream,
// and so part of the database format.
type Plan struct {
	Draws int       `json:"draws"`
	Seed  int64     `json:"seed"`
	Times []float64 `json:"times,omitempty"`
	Show  []string  `json:"show,omitempty"`
	// Set has the arguments of --set.
	Set []string `json:"set,omitempty"`
	// Posterior and Model are digests of the draws and of the simulator.
	Posterior string `json:"posterior"`
	Model     string `json:"model"`
}

// Reshaped reports whether the plan asks for other rows or columns than the data have.
func (p Plan) Reshaped() bool { return len(p.Times)+len(p.Show) > 0 }

// IsFit reports whether the plan simulates the observed data as they are.
func (p Plan) IsFit() bool { return !p.Reshaped() && len(p.Set) == 0 }

// Flags returns the words that ask for the plan's rows, columns and changes.
func (p Plan) Flags() (flags []string) {
	if n := len(p.Times); n > 0 {
		flags = append(flags, fmt.Sprintf("--times=%v:%v:%d", p.Times[0], p.Times[n-1], n))
	}
	for _, expression := range p.Show {
		flags = append(flags, "--show="+expression)
	}
	for _, assignment := range p.Set {
		flags = append(flags, "--set="+assignment)
	}
	return flags
}

// Prediction picks the plan's draws evenly by weight, for a simulator with these
// digests and an output of that size.
func (p Plan) Prediction(sample *posterior.Sample, size int, digests ...string) (sampler.Prediction, error) {
	const mostValues = 50_000_000
	if p.Draws > mostValues/max(size, len(sample.Parameters), 10) {
		return sampler.Prediction{}, badinput.Errorf("%s draws of %s values each are too many to hold; give fewer --draws or --times",
			words.Count(int64(p.Draws)), words.Count(int64(size)))
	}
	draws := pick(sample, p.Draws)
	p.Posterior, p.Model = digest(draws), digest(digests)
	description, err := json.Marshal(p)
	return sampler.Prediction{Description: string(description), Draws: draws, Seed: p.Seed}, err
}

// Thinning is how draws are read for a plan to pick from.
var Thinning = posterior.Options{MaxDraws: 2_000_000}

// pick takes n draws evenly by weight.
func pick(sample *posterior.Sample, n int) [][]float64 {
	return numeric.Map(sample.Resample(n), sample.Theta)
}

func digest[T any](values []T) string {
	h := sha256.New()
	for _, v := range values {
		fmt.Fprintln(h, v)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8])
}
