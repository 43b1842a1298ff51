// Package step is Algorithm 1 of Cao, Wang and Zhou: one iteration of ejMCMC.
//
//	 3  (θₙ₊₁, xₙ₊₁) = (θₙ, xₙ)
//	 4  θ* ~ q(· | θₙ)
//	 5  w ~ U[0, 1]
//	 6  if w < b, where b = π(θ*) q(θₙ | θ*) / (π(θₙ) q(θ* | θₙ) min{K(Δₙ), K(h(θₙ))})
//	 7    compute h(θ*)
//	 8    if w < b K(h(θ*))
//	 9      x* ~ p(· | θ*), with the distance Δ*
//	10      if w < b min{K(Δ*), K(h(θ*))}
//	11        (θₙ₊₁, xₙ₊₁) = (θ*, x*)
//
// A step is pure. It pauses at line 9, so that its caller can store, share out
// and resume the simulations. With no h it is the paper's OejMCMC.
package step

import (
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// A Step has the algorithm's inputs.
type Step struct {
	Space *prior.Space
	// K weights the distance, and Kh weights h.
	K, Kh record.Tolerance
	// H predicts the distance. If it is nil, Kh is zero and K(h) is 1.
	H Predictor
}

// A Predictor is the paper's h, on the sampling scale.
type Predictor interface {
	At(z []float64) float64
	Version() int
}

// A State is (θₙ, xₙ). Of xₙ only the distance Δₙ matters.
type State struct {
	proposal.Origin
	Distance float64
	// Weight is min{K(Δₙ), K(h(θₙ))}.
	Weight float64
}

// Begin is lines 4 to 8. The record has no outcome if it needs its simulation,
// and then goes on to [Step.Finish].
func (s Step) Begin(from *State, q *proposal.Moves, random *proposal.Proposer, id record.ID) record.Record {
	r, ratio := random.Propose(id, &from.Origin, q) // lines 4 and 5
	r.Bound = Divide(ratio, from.Weight)
	if !(r.W < r.Bound) { // line 6
		RejectEarly(&r, record.EarlyPrior)
		return r
	}
	s.predict(&r, random.Z)                // line 7
	if !(r.W < r.Bound*s.weightOfH(r.H)) { // line 8
		RejectEarly(&r, record.EarlySurrogate)
	}
	return r
}

// Finish is lines 10 and 11, for a record that has its simulation.
func (s Step) Finish(from State, r *record.Record) State {
	if s.Decide(r); r.Outcome == record.Accepted {
		return s.StateAt(r) // line 11
	}
	return from // line 3
}

// Decide is line 10.
func (s Step) Decide(r *record.Record) { Settle(r, r.W < r.Bound*s.weight(r)) }

// weight is min{K(Δ), K(h(θ))}.
func (s Step) weight(r *record.Record) float64 { return min(s.K.Weight(r.Distance), s.weightOfH(r.H)) }

func (s Step) weightOfH(h float64) float64 {
	if s.H == nil {
		return 1
	}
	return s.Kh.Weight(h)
}

func (s Step) predict(r *record.Record, z []float64) {
	if s.H != nil {
		r.H, r.Version = s.H.At(z), s.H.Version()
	}
}

// StateAt returns the state of a record that has this step's h.
func (s Step) StateAt(r *record.Record) State {
	return State{proposal.OriginAt(r, s.Space), r.Distance, s.weight(r)}
}

// Start is line 1: the state of any stored record.
func (s Step) Start(r record.Record) State {
	s.predict(&r, s.Space.Scaled(r.Theta))
	return s.StateAt(&r)
}

// Stream describes these decisions, so that SQL can repeat them.
func (s Step) Stream(phase record.Phase, kind record.Kind, chain int) record.Stream {
	return record.Stream{Phase: phase, Kind: kind, Chain: chain, Rule: record.RuleEarly, Tolerance: s.K, Screen: s.Kh}
}

// Divide divides by a state's weight. A state of weight zero gives way to any
// proposal with a positive one; the ceiling keeps zero times the result zero.
func Divide(ratio, weight float64) float64 {
	const ceiling = 1e300
	if !(ratio > 0) {
		return 0
	}
	return min(ratio/weight, ceiling)
}

// RejectEarly ends a proposal without a simulation.
func RejectEarly(r *record.Record, outcome record.Outcome) { r.Outcome, r.Seed = outcome, 0 }

// Settle gives a simulated proposal its outcome.
func Settle(r *record.Record, accepted bool) {
	switch {
	case r.Status != record.StatusOK:
		r.Outcome = record.Failed
	case accepted:
		r.Outcome = record.Accepted
	default:
		r.Outcome = record.Rejected
	}
}

// SimulateByChance rejects a proposal early, except with the given probability.
func SimulateByChance(r *record.Record, chance float64) {
	r.Bound, r.Factor = 1, chance
	if !(r.W < chance) {
		RejectEarly(r, record.EarlySurrogate)
	}
}
