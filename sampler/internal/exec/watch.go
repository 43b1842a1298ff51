package exec

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

const (
	tick = 100 * time.Millisecond
	// A simulation is overdue at this multiple of the longest that finished.
	overdueFactor = 10
	mostWarnings  = 3
	ifHung        = "If the simulator can hang, start a run with model.timeout, which counts that as a failure."
)

// A Watch keeps the time limit, and looks out for simulations that hang. It is the
// only part that reads the clock, and changes no draw: what it drops is not
// stored, and a resumed run simulates it again.
type Watch struct {
	// Limit is the time that the run may take in all, or 0.
	Limit time.Duration
	// Names are the parameters'.
	Names []string
	Warn  func(message string)
}

type watcher struct {
	Watch
	pool *Pool
	// stored has the times of an earlier process, once they were needed.
	stored   *durations
	warnings int
}

// Watch runs until release is called.
func (p *Pool) Watch(w Watch) (release func()) {
	var (
		deadline <-chan time.Time
		running  sync.WaitGroup
	)
	if p.limited = w.Limit > 0; p.limited {
		left := w.Limit - p.Log.Elapsed()
		p.timeIsUp.Store(left <= 0)
		deadline = time.After(left)
	}
	ctx, stop := context.WithCancel(context.Background())
	running.Go(func() { (&watcher{Watch: w, pool: p}).run(ctx, deadline) })
	return func() { stop(); running.Wait() }
}

func (w *watcher) run(ctx context.Context, deadline <-chan time.Time) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for overtime := time.Duration(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-deadline:
			w.pool.timeIsUp.Store(true)
		case <-ticker.C:
			w.reportOverdue()
			if !w.pool.timeIsUp.Load() {
				continue
			}
			if overtime += tick; overtime >= w.grace() {
				w.drop()
			}
		}
	}
}

// eachBusy visits the running simulations, each under its lock.
func (w *watcher) eachBusy(visit func(*slot)) {
	for _, s := range w.pool.all {
		s.mu.Lock()
		if s.theta != nil && !s.dropped {
			visit(s)
		}
		s.mu.Unlock()
	}
}

func (w *watcher) finished() (all durations) {
	for _, s := range w.pool.all {
		s.mu.Lock()
		all.join(s.finished)
		s.mu.Unlock()
	}
	if w.stored == nil {
		w.stored = latestDurations(w.pool.Log)
	}
	all.join(*w.stored)
	return all
}

func latestDurations(log *runlog.Log) *durations {
	const enough = 200
	d := new(durations)
	for _, s := range slices.Backward(log.Streams()) {
		if s.Simulated == 0 || s.Kind == record.KindCheap || d.count >= enough {
			continue
		}
		// A store that fails here fails the run elsewhere.
		_ = log.Read(s.ID.At(s.Last), s.ID.At(1), func(r record.Record) bool {
			if r.Seed != 0 {
				d.add(r.Elapsed, 0)
			}
			return d.count < enough
		})
	}
	return d
}

// grace lets a simulation of the usual length finish, if it began at the limit.
func (w *watcher) grace() time.Duration {
	finished := w.finished()
	if finished.count == 0 {
		return max(w.Limit/10, 2*time.Second)
	}
	return max(2*finished.usual(), time.Second)
}

func (w *watcher) reportOverdue() {
	// Below this, a busy machine is the likelier cause.
	patience := 5 * time.Second
	if w.Limit > 0 {
		patience = min(patience, max(w.Limit/3, time.Second))
	}
	var oldest time.Duration
	w.eachBusy(func(s *slot) {
		s.age += tick
		oldest = max(oldest, s.age)
	})
	if oldest < patience || w.warnings >= mostWarnings {
		return
	}
	var messages []string
	others := w.finished()
	w.eachBusy(func(s *slot) {
		if others.count > 0 && !s.reported && s.age >= max(patience, overdueFactor*others.longestWait) && w.warnings < mostWarnings {
			s.reported, w.warnings = true, w.warnings+1
			messages = append(messages, fmt.Sprintf("The simulation at %s has been running for %v, far longer than all that finished (%v at most). %s",
				w.describe(s), s.age.Round(time.Second), rounded(others.longestWait), ifHung))
		}
	})
	for _, message := range messages {
		w.Warn(message)
	}
}

func (w *watcher) drop() {
	var (
		count  int
		oldest time.Duration
		where  string
	)
	w.eachBusy(func(s *slot) {
		if count++; s.age >= oldest {
			oldest, where = s.age, w.describe(s)
		}
		s.dropped = true
		s.cancel()
	})
	if count > 0 {
		w.Warn(fmt.Sprintf("max_time ran out with simulations still unfinished (%d, the oldest at %s). They are not stored, and resuming runs them again.", count, where))
	}
}

func (w *watcher) describe(s *slot) (text string) {
	for i, name := range w.Names {
		text += fmt.Sprintf("%s=%v,", name, s.theta[i])
	}
	return fmt.Sprintf("%s with seed %d", text[:len(text)-1], s.seed)
}

// rounded keeps about three digits.
func rounded(d time.Duration) time.Duration {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit)
}
