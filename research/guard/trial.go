package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
	"abcdb/sampler"
	"abcdb/surrogate"
)

// An outcome is the true loss of one run's screen, beside the bound that the run
// reports and its max_loss.
type outcome struct{ lost, bound, maxLoss float64 }

var errFinal = errors.New("the screen is final")

// A watcher notes what a run stores of its screen, and stops the run once that
// can change no more.
type watcher struct {
	sampler.Archive
	model surrogate.Model
	guard sampler.Guard
	saved struct {
		Epsilon float64
		Screen  []struct{ Threshold float64 }
	}
}

func (w *watcher) Save(m sampler.Milestone) error {
	err := cmp.Or(w.Archive.Save(m), json.Unmarshal(m.Checkpoint, &w.saved))
	if err == nil && m.Surrogate != nil {
		err = w.model.UnmarshalBinary(m.Surrogate.Model)
	}
	if err != nil || m.Guard == nil {
		return err
	}
	w.guard = *m.Guard
	if m.Generation == nil || m.Epsilon == w.saved.Epsilon {
		return errFinal
	}
	return nil
}

// try makes one run, in a database that is thrown away.
func try(ctx context.Context, p problem.Problem, method sampler.Method, seed int64, truth reference) (o outcome, err error) {
	s := &p.Settings
	s.Method, s.Seed, s.Surrogate.Online, s.Surrogate.Kernel, s.Surrogate.Epsilon = method, seed, sampler.OnlineOff, "", 0
	s.Iterations, s.KeepOutputs = 1, sampler.KeepNone
	model, err := p.Open()
	if err != nil {
		return o, err
	}
	defer func() { err = cmp.Or(err, model.Close()) }()
	w, err := watch(ctx, p.Problem, model.Model)
	o.maxLoss = s.Surrogate.MaxLoss
	if err != nil || len(w.saved.Screen) == 0 {
		return o, err
	}
	t, score := sampler.Tolerance{Kernel: s.Kernel, Epsilon: w.saved.Epsilon}, distuv.UnitNormal.Quantile(s.Surrogate.Quantile)
	z := make([]float64, len(p.Parameters))
	o.bound = w.guard.Loss
	o.lost = truth.loss(model.Distance, t, func(theta []float64) float64 {
		for i, parameter := range p.Parameters {
			z[i] = theta[i]
			if parameter.Prior.LogScale() {
				z[i] = math.Log(theta[i])
			}
		}
		return t.Weight(w.model.Quantile(w.model.Predict(z), score) - w.saved.Screen[0].Threshold + t.Epsilon)
	})
	return o, nil
}

func watch(ctx context.Context, p sampler.Problem, model sampler.Model) (w *watcher, err error) {
	file, discard, err := study.Scratch(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, discard()) }()
	run, err := file.Start(ctx, db.NewRun{Problem: p})
	if err != nil {
		return nil, err
	}
	_, err = run.Advance(ctx, func(p sampler.Problem, store sampler.Archive) (sampler.Stop, error) {
		w = &watcher{Archive: store}
		return sampler.Run(ctx, p, model, w, 1)
	})
	if errors.Is(err, errFinal) {
		err = nil
	}
	return w, cmp.Or(err, run.Close())
}
