// Package posterior computes the statistics of a run's draws. Those of chains are
// the ones of R's package posterior.
package posterior

import (
	"context"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"abcdb/db"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/weights"
	"abcdb/sampler"
)

// Options tune how draws are read.
type Options struct {
	// MaxDraws, if not 0, thins chains to about that many draws in all.
	MaxDraws int64
}

// A Sample holds a run's draws as weighted points. A chain's stay in one state
// is one point, weighted by its length, which saves most of the memory.
type Sample struct {
	Parameters []sampler.Parameter
	// Names are those of the variables: the parameters, then the derived quantities.
	Names []string
	// Values has the points' values for each variable. A derived one may be NaN.
	Values  [][]float64
	Weights []float64
	// States has the proposal that each point came from.
	States []int64
	// Chains is empty unless the draws form Markov chains.
	Chains []Chain
	// Draws counts those that were read: the first of every Thin.
	Draws, Thin int64

	// size is the Kish size of the draws, and merged is that of their states.
	size, merged float64
	halves       func() halves
}

// A Chain is the stretch of a [Sample]'s points from From up to To.
type Chain struct {
	Number, From, To int
	Draws            int
}

// Load reads a run's draws. A run that has none gives an empty sample.
func Load(ctx context.Context, d *db.DB, run db.RunInfo, o Options) (*Sample, error) {
	method, thin := run.Problem.Settings.Method, int64(1)
	if method.HasChains() && o.MaxDraws > 0 {
		thin = max((run.Counts(sampler.PhaseSample).Proposals+o.MaxDraws-1)/o.MaxDraws, 1)
	}
	return gather(run.Problem, thin, func(visit func(db.Draw) error) error {
		return d.Draws(ctx, run, thin, visit)
	})
}

// Names returns those of a problem's parameters, and then of its derived quantities.
func Names(p sampler.Problem) []string {
	return append(numeric.Map(p.Parameters, func(q sampler.Parameter) string { return q.Name }), p.Derived...)
}

func gather(p sampler.Problem, thin int64, draws func(visit func(db.Draw) error) error) (*Sample, error) {
	s, method := &Sample{Parameters: p.Parameters, Names: Names(p), Thin: thin}, p.Settings.Method
	s.Values = make([][]float64, len(s.Names))
	var last db.Draw
	err := draws(func(d db.Draw) error {
		stays := method.HasChains() && d.Chain == last.Chain && d.State == last.State
		if !stays {
			for v, value := range slices.Concat(d.Theta, d.Derived) {
				s.Values[v] = append(s.Values[v], value)
			}
			s.Weights, s.States = append(s.Weights, 0), append(s.States, d.State)
		}
		s.Weights[len(s.Weights)-1] += d.Weight
		if method.HasChains() {
			s.extendChain(d.Chain)
		}
		s.Draws, last = s.Draws+1, d
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.size = float64(s.Draws)
	if method.Weighted() && s.Draws > 0 {
		heaviest := floats.Max(s.Weights) // dividing by it keeps squares finite, and makes equal weights exactly 1
		s.Weights = numeric.Map(s.Weights, func(w float64) float64 { return w / heaviest })
		s.size = weights.Kish(s.Weights)
	}
	s.merged = s.size
	if method.HasParticles() {
		s.merged = weights.Kish(merge(s.States, s.Weights))
	}
	s.halves = sync.OnceValue(s.split)
	return s, nil
}

func (s *Sample) extendChain(number int) {
	if n := len(s.Chains); n == 0 || s.Chains[n-1].Number != number {
		s.Chains = append(s.Chains, Chain{Number: number, From: len(s.Weights) - 1})
	}
	c := &s.Chains[len(s.Chains)-1]
	c.To, c.Draws = len(s.Weights), c.Draws+1
}

// merge adds up the weights of each state.
func merge(states []int64, weights []float64) []float64 {
	distinct, places := tabular.Distinct(states)
	merged := make([]float64, len(distinct))
	for i, place := range places {
		merged[place] += weights[i]
	}
	return merged
}

// marginal leaves out the draws that have no value.
func (s *Sample) marginal(o ordered) Marginal {
	m := o.marginal(s.Weights, s.size)
	m.ess = s.merged
	if !o.isWhole() && !m.Empty() {
		share := m.total() / floats.Sum(s.Weights)
		m.size, m.ess = max(share*m.size, 1), share*m.ess
	}
	return m
}

// Marginal returns the distribution of the variable at that index. The sample
// must not be empty.
func (s *Sample) Marginal(variable int) Marginal {
	o := orderOf(s.Values[variable])
	m := s.marginal(o)
	if len(s.Chains) > 0 && o.isWhole() {
		h := s.halves()
		m.ess = ess(h.expand(h.normalScores(o, make([]float64, len(o.values))), nil))
	}
	return m
}

// Resample returns the indices of n points, picked evenly by weight.
func (s *Sample) Resample(n int) []int { return weights.Resample(s.Weights, n, 0.5) }

// Theta returns the parameters of a point.
func (s *Sample) Theta(point int) []float64 {
	return numeric.Column(s.Values[:len(s.Parameters)], point)
}
