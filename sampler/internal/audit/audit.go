// Package audit measures by importance sampling what a screen removes from the
// ABC posterior.
package audit

import (
	"context"
	"errors"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/importance"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/record"
)

// Half the candidates come from the prior, where a whole mode may be lost.
const priorShare = 0.5

// An Audit is of one screen, which is nil if the run has none.
type Audit struct {
	Executor  *exec.Executor
	Space     *prior.Space
	Seed      exec.Seed
	Design    design.Source
	Tolerance record.Tolerance
	Screen    *screen.Screen
}

// The checkpoint describes the latest audit, so that an unfinished one goes on if
// the run has not changed since.
type checkpoint struct {
	Audit state `json:"audit"`
}

type state struct {
	Number  int            `json:"number"`
	Open    bool           `json:"open"`
	Epsilon float64        `json:"epsilon"`
	Screen  []screen.Layer `json:"screen,omitempty"`
}

// Run spends that many simulations, and stores the result.
func (a Audit) Run(ctx context.Context, simulations int64) (result record.AuditResult, err error) {
	log := a.Executor.Log
	saved, err := runlog.Attach[checkpoint](log)
	if err != nil {
		return result, err
	}
	var layers []screen.Layer
	if a.Screen != nil {
		layers = a.Screen.Layers
	}
	latest := &saved.Audit
	if !latest.Open || latest.Epsilon != a.Tolerance.Epsilon || !slices.Equal(latest.Screen, layers) {
		*latest = state{Number: latest.Number + 1, Open: true, Epsilon: a.Tolerance.Epsilon, Screen: layers}
		if err := log.Save(record.Milestone{}); err != nil {
			return result, err
		}
	}
	if a.Screen != nil {
		if result, err = a.measure(ctx, latest.Number, simulations); err != nil {
			return record.AuditResult{}, err
		}
	}
	result.Number, result.Epsilon, latest.Open = latest.Number, latest.Epsilon, false
	return result, log.Save(record.Milestone{Audit: &result})
}

func (a Audit) measure(ctx context.Context, number int, simulations int64) (none record.AuditResult, err error) {
	d, err := a.Design()
	if err != nil {
		return none, err
	}
	sampler := importance.Sampler{Executor: a.Executor, Space: a.Space, Seed: a.Seed, Q: proposal.NewDefensive(d.Fit(a.Tolerance), a.Space, priorShare)}
	inside, outside, err := a.continuations(ctx, sampler)
	if err != nil {
		return none, err
	}
	stream := importance.Stream(record.PhaseAudit, number, a.Tolerance)
	stream.Screen = a.Screen.Tolerance
	if stream, err = a.Executor.Log.Open(stream); err != nil {
		return none, err
	}
	err = sampler.Spend(ctx, stream, func(z []float64, _ float64, r *record.Record) float64 {
		if r.H, r.Version = a.Screen.At(z), a.Screen.Version(); r.H < a.Screen.Tolerance.Epsilon {
			return inside
		}
		return outside
	}, simulations-stream.Simulated)
	if err != nil && !errors.Is(err, exec.ErrBudget) {
		return none, err
	}
	return a.estimate(stream.ID, outside)
}

// continuations sends about two thirds of the simulations outside the region that
// h allows, where hits are rare and all the loss of a uniform kernel lies.
func (a Audit) continuations(ctx context.Context, sampler importance.Sampler) (inside, outside float64, err error) {
	const floor = 0.05
	nInside, nOutside := 1.0, 1.0
	err = sampler.DryRun(ctx, record.PhaseAudit, func(z []float64, _ float64) {
		if a.Screen.At(z) < a.Screen.Tolerance.Epsilon {
			nInside++
		} else {
			nOutside++
		}
	})
	odds := nOutside / nInside / 2
	return min(max(odds, floor), 1), min(max(1/odds, floor), 1), err
}

func (a Audit) estimate(stream record.StreamID, outside float64) (record.AuditResult, error) {
	var (
		weights, losses []float64
		spent           int64
		mass            float64
	)
	err := a.Executor.Log.Each(stream, func(r record.Record) {
		if r.Seed != 0 {
			spent++
		}
		if r.Outcome == record.Accepted {
			weights, mass = append(weights, r.Weight), mass+r.Weight
			losses = append(losses, 1-min(1, a.Screen.Tolerance.Weight(r.H)/a.Tolerance.Weight(r.Distance)))
		}
	})
	result := estimateLoss(weights, losses)
	result.Simulations, result.Within = spent, int64(len(weights))
	// A remote hit weighs 1 / (priorShare × outside), and three expected hits
	// fail to come in 5% of audits.
	unseen := 3 / (priorShare * outside)
	result.BlindSpot = unseen / (mass + unseen)
	return result, err
}
