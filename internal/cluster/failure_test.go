package cluster

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

func TestLongSimulationReportsProgress(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		reports := r.count("$JS.ACK.>", "+WPI")
		r.worker(1)
		batch := r.ask(r.coordinator("run"), 0, 1)
		r.await("the reports keep coming", func() bool { return reports.Load() >= 3 })
		r.open()
		batch.check()
	})
}

func TestOverdueJobIsLeftToItsLiveWorker(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.beat, r.ackWait = time.Hour, shortAckWait // no report of progress comes in time
		questions := r.count("abcdb.held.>", "")
		c := r.coordinator("run")
		r.worker(2)
		batch := r.ask(c, 0, 1)
		r.await("it is delivered twice more", func() bool { return questions.Load() >= 2 })
		r.wantStarts(1, 1)
		r.open()
		batch.check()
	})
}

func TestDeadWorkersJobsMoveOn(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.ackWait = shortAckWait
		die := r.mortalWorker(3, func(func()) sampler.Simulator { return r })
		c := r.coordinator("run")
		batch := r.ask(c, 0, 3)
		r.awaitStarts(3)
		die()
		r.open()
		r.worker(3)
		batch.check()
		r.wantStarts(3, 2)
		r.finish(c)
	})
}

func TestHandingBackIsNoDeath(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		r.ackWait = time.Hour // no job may move on by timing out
		c := r.coordinator("run")
		batch := r.ask(c, 0, 2)
		for round := 1; round <= maxDeaths+2; round++ {
			stop := r.worker(2)
			r.await("both run again", func() bool { return r.starts[1] == round && r.starts[2] == round })
			stop()
		}
		r.open()
		r.worker(2)
		batch.check()
	})
}

func TestKillerFailsAndItsNeighboursDoNot(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		const jobs, killer = 4, 2
		r.ackWait = shortAckWait
		c := r.coordinator("run")
		batch := r.ask(c, 0, jobs)
		r.awaitMessages(queuePrefix, jobs)
		done := make(chan struct{})
		go func() { batch.calls.Wait(); close(done) }()
		// One worker at a time gets every job, and the killer strikes while the others run.
		for deaths, alive := 0, true; alive; deaths++ {
			if deaths > maxDeaths+1 {
				t.Fatalf("%d workers died", deaths)
			}
			died := make(chan struct{})
			r.mortalWorker(jobs, func(die func()) sampler.Simulator {
				strike := sync.OnceFunc(func() { die(); close(died) })
				return simulatorFunc(func(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
					if sleep(ctx, r.beat); seed == killer {
						strike()
					}
					sleep(ctx, r.beat)
					return sampler.Result{Output: []float64{float64(seed) + theta[0]}}, nil
				})
			})
			select {
			case <-died:
			case <-done:
				alive = false
			}
		}
		batch.check(killer)
		if got := batch.results[killer-1]; got.Status != sampler.StatusError || !strings.Contains(got.Message, "killing its workers") {
			t.Errorf("the killer gave %+v", got)
		}
		r.finish(c)
	})
}

func TestResumePicksUpFinishedRunningAndQueuedJobs(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*Coordinator){"killed": kill, "interrupted": func(c *Coordinator) { _ = c.Close(false) }} {
		t.Run(name, func(t *testing.T) {
			onBothServers(t, func(t *testing.T, r *rig) {
				r.worker(2)
				c := r.coordinator("run")
				r.ask(c, 0, 8)
				r.awaitStarts(2)
				r.gate <- struct{}{} // received, and never stored
				r.awaitStarts(3)
				r.awaitMessages(queuePrefix, 7)
				end(c)
				r.gate <- struct{}{} // finished with no coordinator
				r.awaitMessages(resultsPrefix, 2)

				c = r.coordinator("run")
				batch := r.ask(c, 0, 8)
				r.awaitStarts(4)
				r.open()
				batch.check()
				r.wantStarts(8, 1)
				r.finish(c)
			})
		})
	}
}

func TestInterruptWithdrawsQueuedJobs(t *testing.T) {
	onBothServers(t, func(t *testing.T, r *rig) {
		c := r.coordinator("run")
		r.ask(c, 0, 20)
		r.awaitMessages(queuePrefix, 20)
		c.end()
		if err := c.tidy(t.Context(), false); err != nil { // Close, without its time limit
			t.Fatal(err)
		}
		if _, left := r.server.Streams()[c.queue.stream()]; left {
			t.Error("the queue is left")
		}
	})
}

func TestServerRestartRepeatsNoSimulation(t *testing.T) {
	t.Parallel()
	for name, lost := range map[string]bool{"store kept": false, "store lost": true} {
		t.Run(name, func(t *testing.T) {
			onBothServers(t, func(t *testing.T, r *rig) {
				r.ackWait, r.reconnection = 2*shortAckWait, 3*time.Second
				r.worker(2)
				r.worker(2)
				c := r.coordinator("run")
				batch := r.ask(c, 0, 6)
				r.awaitStarts(4)
				time.Sleep(time.Second) // a killed server forgets the deliveries of its last moments
				r.server.Stop()
				torn := !lost && r.server.Torn()
				r.awaitLine("lost the NATS server")
				r.gate <- struct{}{} // finished with no server
				if lost {
					r.server.LoseStore()
				} else {
					time.Sleep(r.ackWait) // every running job is now overdue
				}
				r.server.Start()
				r.worker(6)
				r.awaitStarts(6)
				r.open()
				batch.check()
				r.finish(c)
				if torn {
					t.Skip("the server forgot its deliveries, so a new worker cannot know that they are running")
				}
				r.wantStarts(6, 1)
			})
		})
	}
}

func TestOnlyASkippedJobCountsAsStuck(t *testing.T) {
	queue := &jetstream.StreamInfo{State: jetstream.StreamState{Msgs: 1, FirstSeq: 7}}
	for name, c := range map[string]struct {
		consumer jetstream.ConsumerInfo
		stuck    bool
	}{
		"waiting for a worker": {jetstream.ConsumerInfo{Delivered: jetstream.SequenceInfo{Stream: 6}}, false},
		"running":              {jetstream.ConsumerInfo{Delivered: jetstream.SequenceInfo{Stream: 7}, NumAckPending: 1}, false},
		"skipped":              {jetstream.ConsumerInfo{Delivered: jetstream.SequenceInfo{Stream: 90}}, true},
	} {
		coordinator := &Coordinator{link: &link{timing: timing{beat: time.Minute}}}
		if coordinator.stuck(queue, &c.consumer) {
			t.Errorf("%s: stuck at first sight", name)
		}
		coordinator.stuckSince = coordinator.stuckSince.Add(-time.Hour)
		if got := coordinator.stuck(queue, &c.consumer); got != c.stuck {
			t.Errorf("%s: stuck is %v an hour later", name, got)
		}
	}
}

func TestCoordinatorStopsWhileTheServerIsDown(t *testing.T) {
	t.Parallel()
	r := newRig(t, natstest.Embedded, "")
	c := r.coordinator("run")
	r.server.Stop()
	batch := r.ask(c, 0, 3)
	r.awaitLine("lost the NATS server")
	batch.cancel()
	batch.calls.Wait()
	if !errors.Is(batch.errs[0], context.Canceled) {
		t.Errorf("Simulate: %v", batch.errs[0])
	}
	if err := c.Close(false); err == nil || !strings.Contains(err.Error(), "expires in 7 days") {
		t.Errorf("Close: %v", err)
	}
}
