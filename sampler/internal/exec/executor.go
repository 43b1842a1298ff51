// Package exec is the one way to run a simulation: workers, budgets, failures,
// and random streams by address.
package exec

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

const (
	// slowSimulation is the running time from which a result is worth a commit
	// of its own.
	slowSimulation = 5 * time.Millisecond
	// A run stops after this many failures in a row, before its first success
	// and after it.
	failuresAtStart, failuresLater = 50, 500
)

// An Executor runs one simulator on a pool. A copy with other fields shares the
// count of failures.
type Executor struct {
	*Pool
	Distance simulation.Distance
	Keep     record.Keep

	name      string
	simulator simulation.Simulator
	health    *health
}

type health struct {
	hasSucceeded    atomic.Bool
	running, streak atomic.Int64
	lastFailure     atomic.Pointer[string]
}

// Executor returns that of the model.
func (p *Pool) Executor(s simulation.Simulator, d simulation.Distance, keep record.Keep) *Executor {
	return &Executor{Pool: p, Distance: d, Keep: keep, name: "the simulator", simulator: s, health: p.healthOf(false)}
}

// CheapExecutor returns that of a cheap model, whose streams are of KindCheap.
func (p *Pool) CheapExecutor(s simulation.Simulator, d simulation.Distance) *Executor {
	return &Executor{Pool: p, Distance: d, Keep: record.KeepNone, name: "the cheap simulator", simulator: s, health: p.healthOf(true)}
}

// KeepingOutputs returns a copy that stores every output, and only checks its size.
func (e *Executor) KeepingOutputs(size int) *Executor {
	keeping := *e
	keeping.Distance, keeping.Keep = tabular.Sized(size), record.KeepAll
	return &keeping
}

func (p *Pool) healthOf(cheap bool) *health {
	h := new(health)
	for _, s := range p.Log.Streams() {
		if s.Simulated > s.Failed && cheap == (s.Kind == record.KindCheap) {
			h.hasSucceeded.Store(true)
		}
	}
	return h
}

// admit decides whether a simulation may start. After a streak of failures it
// waits for those still running, since crashes come back sooner than successes.
func (e *Executor) admit(ctx context.Context) error {
	for h := e.health; ; time.Sleep(10 * time.Millisecond) {
		idle, streak := h.running.Load() == 0, h.streak.Load()
		if streak < failuresAtStart || streak < failuresLater && h.hasSucceeded.Load() || ctx.Err() != nil {
			return e.Halted(ctx)
		}
		if idle {
			return e.Failing()
		}
	}
}

// HasSucceeded reports whether any simulation of the run has.
func (e *Executor) HasSucceeded() bool { return e.health.hasSucceeded.Load() }

// Failing is the error of a simulator that fails every time.
func (e *Executor) Failing() error {
	last := e.health.lastFailure.Load()
	if last == nil {
		return fmt.Errorf("%s failed every time; the view simulations has its messages", e.name)
	}
	return fmt.Errorf("%s failed every time, %d times in a row; the last failure was %s", e.name, e.health.streak.Load(), *last)
}

// Simulate completes a record that has its Theta and Seed. Unless it returns an
// error, the caller must append the record without delay.
func (e *Executor) Simulate(ctx context.Context, r *record.Record) error {
	// Running simulations end with ctx, so no wait here outlasts it.
	place := <-e.idle
	defer func() { e.idle <- place }()
	if err := e.admit(ctx); err != nil {
		return err
	}
	e.health.running.Add(1)
	defer e.health.running.Add(-1)
	began := time.Now()
	result, err := e.call(place.begin(ctx, r, e.limited), r)
	waited := time.Since(began)
	result.Elapsed = cmp.Or(result.Elapsed, waited)
	if place.end(&result, err, waited) {
		return cmp.Or(ctx.Err(), ErrTime)
	}
	if err != nil {
		return err
	}
	if isNegative := simulation.Measure(&result, e.Distance); isNegative {
		return badinput.Errorf("%s, at the parameters %v with seed %d: %s", e.name, r.Theta, r.Seed, result.Message)
	}
	e.fill(r, &result)
	e.health.count(r)
	if stored := result.Stored; stored != nil || result.Elapsed >= slowSimulation {
		e.unsaved <- struct{}{}
		r.Settled = func(safe bool) {
			<-e.unsaved
			if safe && stored != nil {
				stored()
			}
		}
	}
	return nil
}

// call treats a panic in a Go simulator like the crash of an external one.
func (e *Executor) call(ctx context.Context, r *record.Record) (result simulation.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result, err = simulation.Result{Status: record.StatusError, Message: fmt.Sprint("panic: ", cause)}, nil
		}
	}()
	return e.simulator.Simulate(ctx, r.Theta, r.Seed)
}

func (e *Executor) fill(r *record.Record, result *simulation.Result) {
	r.Status, r.Distance, r.Elapsed = result.Status, result.Distance, result.Elapsed
	if r.Status != record.StatusOK {
		r.Message, r.Worker = result.Message, result.Worker
	} else if result.HasLogLikelihood {
		r.LogLikelihood, r.Replica, r.HasLogLikelihood = result.LogLikelihood, result.Replica, true
	}
	if e.Keep != record.KeepNone {
		r.Output = result.Output
	}
}

func (h *health) count(r *record.Record) {
	if r.Status != record.StatusOK {
		message := fmt.Sprintf("%s (parameters %v, seed %d): %s", r.Status, r.Theta, r.Seed, r.Message)
		h.lastFailure.Store(&message)
		h.streak.Add(1)
	} else if h.streak.Load() != 0 || !h.hasSucceeded.Load() {
		h.hasSucceeded.Store(true)
		h.streak.Store(0)
	}
}

// TrimOutput drops the output of a decided record, unless it is to be kept.
func (e *Executor) TrimOutput(r *record.Record) {
	if e.Keep == record.KeepAccepted && r.Outcome != record.Accepted {
		r.Output = nil
	}
}
