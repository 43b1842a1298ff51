package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

func TestEachJobRunsOnceAndNothingIsLeft(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.beat = defaultTiming.beat
		r.open()
		r.worker(8)
		r.worker(3)
		c := r.coordinator("run")
		r.ask(c, 0.5, 1024).check()
		r.wantStarts(1024, 1)
		r.awaitMessages(resultsPrefix, 0)
		r.finish(c)

		next := r.coordinator("next")
		r.ask(next, 0.25, 20).check()
		r.finish(next)
	})
}

func TestValuesSurviveBitForBit(t *testing.T) {
	t.Parallel()
	r := newRig(t, natstest.Embedded, "")
	values := []float64{math.Float64frombits(0x7ff00000000007a2), math.NaN(), math.Inf(-1), math.Copysign(0, -1), 5e-324, 0.1}
	r.serve(r.options(), testIdentity, simulatorFunc(func(_ context.Context, theta []float64, seed int32) (sampler.Result, error) {
		return sampler.Result{
			Status: sampler.StatusTimeout, Output: theta, Distance: theta[0], HasDistance: true,
			HasLogLikelihood: true, LogLikelihood: theta[2], Replica: theta[5],
			Message: "caf\xe9\x00", Elapsed: time.Duration(seed),
		}, nil
	}), 1)
	got, err := r.coordinator("run").Simulate(t.Context(), values, math.MaxInt32)
	same := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	if err != nil || !slices.EqualFunc(got.Output, values, same) || !same(got.Distance, values[0]) || !got.HasDistance ||
		!got.HasLogLikelihood || got.LogLikelihood != values[2] || got.Replica != values[5] ||
		got.Status != sampler.StatusTimeout || got.Message != "caf\xe9\x00" || got.Elapsed != math.MaxInt32 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestTruncatedResultsAreRefused(t *testing.T) {
	data := encodeResult(answer{sampler.Result{Output: []float64{1, 2}}, origin{Name: "node"}}, 1000)
	for n := range len(data) {
		if _, err := decodeResult(data[:n]); !errors.Is(err, errMalformed) {
			t.Errorf("%d of %d bytes: %v", n, len(data), err)
		}
	}
}

func TestEqualCallsShareASimulation(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.worker(8)
		c := r.coordinator("run")
		first, second := r.ask(c, 0, 3), r.ask(c, 0, 3)
		r.open()
		second.wait()[0].Output[0] = -1
		first.check()
		r.wantStarts(3, 1)
		r.awaitMessages(resultsPrefix, 3) // the second has not stored them
		second.check(1)
		r.awaitMessages(resultsPrefix, 0)
		r.ask(c, 0, 3).check()
	})
}

func TestDuplicateResultCountsOnce(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.open()
		r.worker(1)
		c := r.coordinator("run")
		batch := r.ask(c, 0, 1)
		result := batch.wait()[0]
		job := jobID{c.run, digest(encodeJob([]float64{0}, 1))}
		if _, err := r.observer().js.Publish(t.Context(), job.result(), encodeResult(answer{result, newOrigin(true)}, math.MaxInt64)); err != nil {
			t.Fatal(err)
		}
		r.awaitMessages(resultsPrefix, 1)
		batch.check()
		r.awaitMessages(resultsPrefix, 0)
	})
}

func TestRunsShareWorkersAndDoNotMix(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.worker(4)
		a, b, copyOfB := r.coordinator("a"), r.coordinator("b"), r.coordinator("b")
		r.awaitLine("a copy of this run")
		batches := []*batch{r.ask(a, 0.25, 30), r.ask(b, 0.5, 30), r.ask(copyOfB, 0.5, 30)}
		r.open()
		for _, batch := range batches {
			batch.check()
		}
		r.wantStarts(30, 3)
		if err := a.Close(true); err != nil {
			t.Error(err)
		}
		r.ask(b, 0.75, 5).check()
		r.finish(b, copyOfB)
	})
}

func TestWorkerHoldsNoMoreThanItsSlots(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		c := r.coordinator("run")
		batch := r.ask(c, 0, 5)
		r.awaitLine("no worker")
		r.worker(2)
		r.awaitLine("has joined")
		r.awaitStarts(2)
		r.worker(3) // starts nothing that the first has hoarded
		r.awaitStarts(5)
		r.open()
		batch.check()
	})
}

func TestFinishedRunStopsItsSimulations(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.worker(1)
		c := r.coordinator("run")
		r.ask(c, 0, 1)
		r.awaitStarts(1)
		r.finish(c)
		r.ask(r.coordinator("next"), 0, 1)
		r.await("the slot is free again", func() bool { return r.starts[1] == 2 })
	})
}

func TestMismatchIsReportedOnBothSides(t *testing.T) {
	t.Parallel()
	r := newRig(t, natstest.Embedded, "")
	r.serve(r.options(), Identity{"aa", "other", "cc", ""}, r, 1)
	r.serve(r.options(), Identity{"other", "bb", "other", ""}, r, 1)
	r.serve(r.options(), Identity{"aa", "bb", "cc", "v9"}, r, 1)
	r.ask(r.coordinator("run"), 0, 2)
	for _, part := range []string{"data", "model and script"} {
		r.awaitLine("differs from this run in its " + part + ",")
		r.awaitLine("differs from this worker in its " + part + ";")
	}
	r.awaitLine("differs from this run in its version of abcdb (v9 there")
	r.awaitLine("no worker")
	r.wantStarts(0, 0)
}

func TestBrokenWorkerFailsAloneAndNotTheJob(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		c := r.coordinator("run")
		batch := r.ask(c, 0, 1)
		missing := errors.New("no such program")
		for range maxDeaths + 1 {
			err := Serve(t.Context(), r.options(), testIdentity, simulatorFunc(func(context.Context, []float64, int32) (sampler.Result, error) {
				return sampler.Result{}, missing
			}), 2)
			if !errors.Is(err, missing) {
				t.Fatalf("Serve: %v", err)
			}
		}
		r.open()
		r.worker(1)
		batch.check()
	})
}

func TestOversizeOutputStopsTheRunUntilItFits(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		restart := func(config string) {
			r.server.Stop()
			r.server.Config = config
			r.server.Start()
		}
		const limit = 8192
		restart("max_payload: 8192")
		r.serve(r.options(), testIdentity, simulatorFunc(func(_ context.Context, _ []float64, size int32) (sampler.Result, error) {
			return sampler.Result{Output: make([]float64, 1000), Message: strings.Repeat("x", int(size)-8000-resultHeaderSize-len(newOrigin(true).Name))}, nil
		}), 1)
		c := r.coordinator("run")
		if _, err := c.Simulate(t.Context(), nil, limit); err != nil {
			t.Errorf("a result that just fits: %v", err)
		}
		_, err := c.Simulate(t.Context(), nil, limit+1)
		if err == nil || !strings.Contains(err.Error(), "1000 values") || !strings.Contains(err.Error(), "max_payload") {
			t.Errorf("a result one byte too large: %v", err)
		}
		kill(c)
		restart("")
		if got, err := r.coordinator("run").Simulate(t.Context(), nil, limit+1); err != nil || len(got.Output) != 1000 {
			t.Errorf("with a higher limit: %d values, %v", len(got.Output), err)
		}
	})
}

func TestWorkerWithAnOldPayloadLimitStopsTheRun(t *testing.T) {
	t.Parallel()
	r := newRig(t, natstest.Embedded, "max_payload: 8192")
	r.serve(r.options(), testIdentity, simulatorFunc(func(context.Context, []float64, int32) (sampler.Result, error) {
		return sampler.Result{Output: make([]float64, 2000)}, nil
	}), 1)
	r.awaitLine("connected to")
	r.server.Config = "max_payload: 65536"
	r.server.Reload()
	batch := r.ask(r.coordinator("run"), 0, 1)
	batch.calls.Wait()
	if _, ok := errors.AsType[*oversizeError](batch.errs[0]); !ok {
		t.Errorf("got %v", batch.errs[0])
	}
}

// They are more than a pull holds, and than the server lets a client fall behind.
func TestABacklogOfLargeResultsArrivesWhole(t *testing.T) {
	if testing.Short() {
		t.Skip("moves 80 MB")
	}
	onBothServers(t, func(t *testing.T, r *rig) {
		const jobs, values = 100, 100_000
		stop := r.serve(r.options(), testIdentity, simulatorFunc(func(context.Context, []float64, int32) (sampler.Result, error) {
			return sampler.Result{Output: make([]float64, values)}, nil
		}), 2)
		first := r.coordinator("run")
		r.ask(first, 0, jobs).wait()
		kill(first)
		stop()
		for i, result := range r.ask(r.coordinator("run"), 0, jobs).wait() {
			if len(result.Output) != values {
				t.Errorf("seed %d has %d values", i+1, len(result.Output))
			}
		}
	})
}

func TestAbandonedStreamsAreSwept(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.open()
		r.worker(1)
		kill(r.coordinator("empty"))
		unstored := r.coordinator("unstored")
		r.ask(unstored, 0, 1).wait()
		kill(unstored)
		live := r.coordinator("live")
		l := r.observer()

		l.sweep(t.Context(), time.Now().Add(-time.Hour))
		if left := r.server.Streams(); len(left) != 4 {
			t.Errorf("recent streams were swept: %v", left)
		}
		l.sweep(t.Context(), time.Now().Add(time.Hour))
		want := []string{live.queue.stream(), live.run.stream(), unstored.run.stream()}
		if left := slices.Sorted(maps.Keys(r.server.Streams())); !slices.Equal(left, slices.Sorted(slices.Values(want))) {
			t.Errorf("left %v, want %v", left, want)
		}
	})
}

// BenchmarkRoundTrip gives the most that the queue carries, with coordinator
// and worker in one process.
func BenchmarkRoundTrip(b *testing.B) {
	for _, kind := range natstest.Kinds {
		for _, width := range []int{1, 8, 1024} {
			b.Run(fmt.Sprintf("%s/%d", kind, width), func(b *testing.B) {
				r := newRig(b, kind, "")
				r.timing = defaultTiming
				r.open()
				r.worker(64)
				c := r.coordinator("run")
				theta := 0.0
				for b.Loop() {
					theta++
					r.ask(c, theta, width).check()
				}
				b.ReportMetric(float64(b.N*width)/b.Elapsed().Seconds(), "sims/s")
			})
		}
	}
}
