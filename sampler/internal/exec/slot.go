package exec

import (
	"context"
	"math"
	"sync"
	"time"

	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// A slot is one worker's place, where the watch sees what runs and for how long.
type slot struct {
	mu sync.Mutex
	// theta is nil while the slot is idle.
	theta []float64
	seed  int32
	// age grows by the watch's ticks, so a suspension of the job adds nothing.
	age time.Duration
	// cancel is set if the run has a time limit.
	cancel            context.CancelFunc
	reported, dropped bool
	finished          durations
}

// begin returns the context to simulate in.
func (s *slot) begin(ctx context.Context, r *record.Record, droppable bool) context.Context {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.theta, s.seed, s.age, s.reported = r.Theta, r.Seed, 0, false
	if droppable {
		ctx, s.cancel = context.WithCancel(ctx)
	}
	return ctx
}

// end reports whether the simulation was dropped. A result that came all the same
// counts, unless it is a failure, which the drop may have caused.
func (s *slot) end(result *simulation.Result, err error, waited time.Duration) (dropped bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.cancel != nil {
		s.cancel()
	}
	if err == nil {
		s.finished.add(result.Elapsed, waited)
	}
	s.theta, s.cancel = nil, nil
	return s.dropped && (err != nil || result.Status != record.StatusOK)
}

// durations sum up the simulations' own running times, in seconds.
type durations struct {
	count, sum, squares float64
	// longestWait includes a program's start and a cluster's queue.
	longestWait time.Duration
}

func (d *durations) add(elapsed, waited time.Duration) {
	seconds := elapsed.Seconds()
	d.join(durations{1, seconds, seconds * seconds, max(waited, elapsed)})
}

func (d *durations) join(other durations) {
	*d = durations{d.count + other.count, d.sum + other.sum, d.squares + other.squares, max(d.longestWait, other.longestWait)}
}

// usual is the mean and a standard deviation.
func (d *durations) usual() time.Duration {
	mean := d.sum / d.count
	return time.Duration((mean + math.Sqrt(max(d.squares/d.count-mean*mean, 0))) * float64(time.Second))
}
