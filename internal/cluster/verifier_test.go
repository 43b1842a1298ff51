package cluster

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

// The model fails for the seeds that this divides.
const modelFailsEvery = 10

func healthy(_ context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if seed%modelFailsEvery == 0 {
		return sampler.Result{Status: sampler.StatusError, Message: "the population died out"}, nil
	}
	return sampler.Result{Output: []float64{float64(seed) + theta[0]}}, nil
}

func brokenWhere(breaks func(theta float64, seed int32) bool) simulatorFunc {
	return func(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
		if breaks(theta[0], seed) {
			return sampler.Result{Status: sampler.StatusError, Message: "No module named 'scipy'"}, nil
		}
		return healthy(ctx, theta, seed)
	}
}

func changed(change func(float64) float64) simulatorFunc {
	return func(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
		result, err := healthy(ctx, theta, seed)
		for i, v := range result.Output {
			result.Output[i] = change(v)
		}
		return result, err
	}
}

func verifyingRig(t *testing.T, own sampler.Simulator) *rig {
	t.Parallel()
	r := newRig(t, natstest.Embedded, "")
	r.verifying, r.own, r.ackWait = true, own, 2*shortAckWait
	return r
}

// suspect starts a worker, and returns where its end arrives.
func (r *rig) suspect(sim sampler.Simulator) <-chan error {
	ended := make(chan error, 1)
	go func() { ended <- Serve(r.t.Context(), r.options(), testIdentity, sim, 4) }()
	return ended
}

func (r *rig) awaitWorkers(c *Coordinator, n int) {
	r.await("the workers have answered", func() bool { return len(c.verifier.roster.available(n, nil)) == n })
}

// checkAsLocal wants what the healthy simulator gives, and a name on each failure.
func (b *batch) checkAsLocal() {
	b.t.Helper()
	var failing []int32
	for i, result := range b.wait() {
		if seed := int32(i + 1); seed%modelFailsEvery == 0 {
			if failing = append(failing, seed); result.Status != sampler.StatusError || !strings.Contains(result.Worker, hostname()) {
				b.t.Errorf("seed %d gave %+v", seed, result)
			}
		}
	}
	b.check(failing...)
}

func TestBrokenWorkersAreSetAsideAndChangeNothing(t *testing.T) {
	t.Parallel()
	always := brokenWhere(func(float64, int32) bool { return true })
	for name, c := range map[string]struct {
		own, broken sampler.Simulator
		why         string
	}{
		"from the start":            {simulatorFunc(healthy), always, "scipy"},
		"and so is the head node":   {always, always, "scipy"},
		"after their check":         {nil, brokenWhere(func(theta float64, _ int32) bool { return theta > 0 }), "scipy"},
		"for some seeds":            {simulatorFunc(healthy), brokenWhere(func(_ float64, seed int32) bool { return seed%3 == 0 }), "scipy"},
		"with outputs that are NaN": {simulatorFunc(healthy), changed(func(float64) float64 { return math.NaN() }), "not finite"},
		"with other outputs":        {simulatorFunc(healthy), changed(func(v float64) float64 { return v * 1.001 }), "differs from that of the coordinator"},
	} {
		t.Run(name, func(t *testing.T) {
			r := verifyingRig(t, c.own)
			r.serve(r.options(), testIdentity, simulatorFunc(healthy), 2)
			first, second := r.suspect(c.broken), r.suspect(c.broken)
			coordinator := r.coordinator("run")
			r.awaitWorkers(coordinator, 3)
			for theta := 0.0; len(first)+len(second) < 2; theta++ {
				if theta > 200 {
					t.Fatal("they are never set aside")
				}
				r.ask(coordinator, theta, 60).checkAsLocal()
			}
			for _, err := range []error{<-first, <-second} {
				if !strings.Contains(err.Error(), "set aside") || !strings.Contains(err.Error(), c.why) {
					t.Errorf("Serve: %v", err)
				}
			}
			r.awaitLine("warning: the worker " + hostname())
			r.finish(coordinator)
		})
	}
}

func TestALoneBrokenWorkerLeavesTheRunWaiting(t *testing.T) {
	r := verifyingRig(t, simulatorFunc(healthy))
	broken := r.suspect(brokenWhere(func(float64, int32) bool { return true }))
	batch := r.ask(r.coordinator("run"), 0, 9)
	if err := <-broken; !strings.Contains(err.Error(), "set aside") {
		t.Errorf("Serve: %v", err)
	}
	r.awaitLine("no worker")
	r.serve(r.options(), testIdentity, simulatorFunc(healthy), 2)
	batch.check()
}

// The signal reaches the simulator first, and there is no other worker to ask.
func TestAFailureJustBeforeItsWorkerStopsDoesNotCount(t *testing.T) {
	r := verifyingRig(t, nil)
	r.command = true
	var signalled atomic.Bool
	stop := r.serve(r.options(), testIdentity, brokenWhere(func(float64, int32) bool { return signalled.Load() }), 1)
	c := r.coordinator("run")
	r.ask(c, 0, modelFailsEvery).checkAsLocal()
	signalled.Store(true)
	batch := r.ask(c, 1, 1)
	r.await("the failure is checked", func() bool {
		c.verifier.mu.Lock()
		defer c.verifier.mu.Unlock()
		return len(c.verifier.kinds) == 2
	})
	stop()
	r.serve(r.options(), testIdentity, simulatorFunc(healthy), 1)
	batch.check()
}

func TestVerifyingCostsOneSimulationAMachineAndAFailure(t *testing.T) {
	var calls atomic.Int64
	counted := func(sim simulatorFunc) simulatorFunc {
		return func(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
			calls.Add(1)
			return sim(ctx, theta, seed)
		}
	}
	r := verifyingRig(t, counted(changed(func(v float64) float64 { return math.Nextafter(v, 0) })))
	r.serve(r.options(), testIdentity, counted(healthy), 2)
	r.serve(r.options(), testIdentity, counted(healthy), 2)
	c := r.coordinator("run")
	r.awaitWorkers(c, 2)
	const jobs, references, wideCheck = 200, 2, 1
	r.ask(c, 0, jobs).checkAsLocal()
	if got, want := calls.Load(), int64(jobs+jobs/modelFailsEvery+references+wideCheck); got != want {
		t.Errorf("%d simulations, want %d", got, want)
	}
	r.awaitLine("rounds differently")
}

func TestFailuresOfASimulatorThatIgnoresItsSeedKeepTheirRate(t *testing.T) {
	const jobs, rate = 600, 0.2
	unseeded := simulatorFunc(func(context.Context, []float64, int32) (sampler.Result, error) {
		if u := rand.Float64(); u > rate {
			return sampler.Result{Output: []float64{u}}, nil
		}
		return sampler.Result{Status: sampler.StatusError}, nil
	})
	r := verifyingRig(t, unseeded)
	r.serve(r.options(), testIdentity, unseeded, 2)
	r.serve(r.options(), testIdentity, unseeded, 2)
	failed := 0.0
	for _, result := range r.ask(r.coordinator("run"), 0, jobs).wait() {
		if result.Status != sampler.StatusOK {
			failed++
		}
	}
	// A second try would leave 24 of them, which is ten standard errors off.
	if math.Abs(failed-jobs*rate) > 5.5*math.Sqrt(jobs*rate*(1-rate)) {
		t.Errorf("%v of %d failed", failed, jobs)
	}
}

func TestOnlyAnUnfairShareOfFailuresIsRare(t *testing.T) {
	for _, c := range []struct {
		ours, all record
		want      float64
	}{
		{record{0, 4}, record{4, 4}, 1.0 / 70},  // Fisher's cups of tea
		{record{1, 3}, record{4, 4}, 17.0 / 70}, // with one mistake
		{record{90, 10}, record{90, 10}, 1},     // the only worker
	} {
		if got := c.ours.chanceAmong(c.all); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%v among %v: %v, want %v", c.ours, c.all, got, c.want)
		}
	}
}

func TestServersWithLimits(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.server.Stop()
		r.server.JetStream = "limits { max_request_batch: 3, max_ack_pending: 500 }"
		r.server.Config = `no_auth_user: u
			accounts { A { users: [{user: u, password: p}], jetstream { max_bytes_required: true, max_file: 200K } } }`
		r.server.Start()
		r.open()
		r.worker(8)
		c := r.coordinator("run")
		r.ask(c, 0, 50).check()
		r.finish(c)
	})
}
