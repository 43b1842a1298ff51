// Package predict plans simulations at posterior draws, and sums up those that
// a run has stored.
package predict

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
	"abcdb/simulators"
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

// Request returns what the simulator is asked for.
func (p Plan) Request() simulators.Request { return simulators.Request{Times: p.Times, Show: p.Show} }

// IsFit reports whether the plan simulates the observed data as they are.
func (p Plan) IsFit() bool { return !p.Request().Reshaped() && len(p.Set) == 0 }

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

// Scenario returns the run's problem with the plan's changes.
func (p Plan) Scenario(stored *problem.Problem) (*problem.Problem, error) {
	if stored.Observed == nil {
		return nil, badinput.Errorf("there is nothing to predict: without model.observed, the simulator gives only one number")
	}
	var overrides []problem.Override
	for _, assignment := range p.Set {
		o, err := problem.ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		if section, _, dotted := strings.Cut(o.Key, "."); !dotted {
			o.Key = "model.constants." + o.Key
		} else if section != "model" && section != "conditions" {
			return nil, badinput.Errorf("--set %s: a scenario changes the model or its conditions, such as a constant; the draws stay as they are", o.Key)
		}
		overrides = append(overrides, o)
	}
	changed, err := stored.With(overrides...)
	if err != nil {
		return nil, err
	}
	if changed.Digests().Data != stored.Digests().Data {
		return nil, badinput.Errorf("--set: a scenario cannot change the data; --times gives other rows")
	}
	return changed.Asking(p.Request()), changed.CheckRequest(p.Request())
}

// Prediction picks the plan's draws evenly by weight, for a problem from [Plan.Scenario].
func (p Plan) Prediction(scenario *problem.Problem, sample *posterior.Sample) (sampler.Prediction, error) {
	const mostValues = 50_000_000
	if size := len(scenario.Layout(p.Request()).Values); p.Draws > mostValues/max(size, len(sample.Parameters), 10) {
		return sampler.Prediction{}, badinput.Errorf("%s draws of %s values each are too many to hold; give fewer --draws or --times",
			words.Count(int64(p.Draws)), words.Count(int64(size)))
	}
	draws, digests := pick(sample, p.Draws), scenario.Digests()
	p.Posterior, p.Model = digest(draws), digest([]string{digests.Model, digests.Script})
	description, err := json.Marshal(p)
	return sampler.Prediction{Description: string(description), Draws: draws, Seed: p.Seed}, err
}

// Thinning is how draws are read for a plan to pick from.
var Thinning = posterior.Options{MaxDraws: 2_000_000}

// pick takes n draws evenly by weight.
func pick(sample *posterior.Sample, n int) (draws [][]float64) {
	for _, point := range sample.Resample(n) {
		draws = append(draws, sample.Theta(point))
	}
	return draws
}

func digest[T any](values []T) string {
	h := sha256.New()
	for _, v := range values {
		fmt.Fprintln(h, v)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8])
}
