package cluster

import (
	"context"
	"errors"
	"flag"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"abcdb/internal/tests/natstest"
	"abcdb/sampler"
)

// testTiming retries quickly and gives up slowly, so that a busy machine is not
// taken for a dead one.
var testTiming = timing{
	beat: 200 * time.Millisecond, ackWait: 10 * time.Second, answerWait: 8 * time.Second, reconnection: 200 * time.Millisecond,
	exchange: 10 * time.Second, patience: 2 * time.Minute,
}

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "12") // the tests mostly wait; the command line still wins
	m.Run()
}

// shortAckWait is for the tests that wait for it to pass.
const shortAckWait = 1500 * time.Millisecond

var testIdentity = Identity{Model: "aa", Data: "bb", Script: "cc"}

// A rig is a server, with all that its clients say and simulate.
type rig struct {
	timing
	t      testing.TB
	server *natstest.Server
	// verifying has workers checked, which adds to the starts; own is what against.
	verifying bool
	own       sampler.Simulator
	command   bool

	mu     sync.Mutex
	lines  []string
	starts map[int32]int
	// gate holds every simulation until it is closed.
	gate chan struct{}
}

func newRig(t testing.TB, kind natstest.Kind, config string) *rig {
	return &rig{t: t, server: natstest.Start(t, kind, config), timing: testTiming, starts: map[int32]int{}, gate: make(chan struct{})}
}

// onBothServers runs a scenario against the newest and the oldest server.
func onBothServers(t *testing.T, scenario func(*testing.T, *rig)) {
	t.Parallel()
	for _, kind := range natstest.Kinds {
		if kind == natstest.Installed && testing.Short() {
			continue
		}
		t.Run(string(kind), func(t *testing.T) {
			t.Parallel()
			scenario(t, newRig(t, kind, ""))
		})
	}
}

func (r *rig) options() Options {
	return Options{URL: r.server.URL(), timing: r.timing, Trusted: !r.verifying, Command: r.command, Notify: func(line string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.lines = append(r.lines, line)
	}}
}

func (r *rig) awaitLine(part string) {
	r.t.Helper()
	r.await("someone says "+part, func() bool {
		return slices.ContainsFunc(r.lines, func(line string) bool { return strings.Contains(line, part) })
	})
}

func (r *rig) awaitStarts(n int) {
	r.t.Helper()
	r.await("the simulations start", func() bool { return len(r.starts) >= n })
}

func (r *rig) await(what string, holds func() bool) {
	r.t.Helper()
	natstest.Eventually(r.t, what, func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return holds()
	})
}

func (r *rig) awaitMessages(prefix string, n uint64) {
	r.t.Helper()
	natstest.Eventually(r.t, "the server has the messages", func() bool {
		for name, messages := range r.server.Streams() {
			if strings.HasPrefix(name, prefix) {
				return messages == n
			}
		}
		return false
	})
}

// Simulate returns the seed plus the parameter, once the gate is open.
func (r *rig) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	r.mu.Lock()
	r.starts[seed]++
	r.mu.Unlock()
	select {
	case <-r.gate:
		return sampler.Result{Output: []float64{float64(seed) + theta[0]}}, nil
	case <-ctx.Done():
		return sampler.Result{}, ctx.Err()
	}
}

func (r *rig) open() { close(r.gate) }

func (r *rig) wantStarts(jobs, each int) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.starts) != jobs {
		r.t.Errorf("%d jobs were started, want %d", len(r.starts), jobs)
	}
	for seed, n := range r.starts {
		if n != each {
			r.t.Errorf("seed %d was started %d times, want %d", seed, n, each)
		}
	}
}

type simulatorFunc func(context.Context, []float64, int32) (sampler.Result, error)

func (f simulatorFunc) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	return f(ctx, theta, seed)
}

// serve starts a worker, and returns what stops it as SIGTERM does.
func (r *rig) serve(o Options, id Identity, sim sampler.Simulator, slots int) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- Serve(ctx, o, id, sim, slots) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			r.t.Errorf("Serve: %v", err)
		}
	})
	r.t.Cleanup(stop)
	return stop
}

func (r *rig) worker(slots int) (stop func()) { return r.serve(r.options(), testIdentity, r, slots) }

func (r *rig) coordinator(runKey string) *Coordinator {
	r.t.Helper()
	c, err := NewCoordinator(r.t.Context(), r.options(), testIdentity, runKey, r.own)
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(func() { _ = c.Close(false) })
	return c
}

// kill ends a coordinator with no tidying up.
func kill(c *Coordinator) {
	c.closing.Do(func() {
		c.link.nc.Close()
		c.end()
	})
}

// observer returns a connection that is neither coordinator nor worker.
func (r *rig) observer() *link {
	r.t.Helper()
	l, err := connect(r.t.Context(), r.options(), "observer")
	if err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(l.close)
	return l
}

// count returns how often a message has been sent on the subjects since the call.
func (r *rig) count(subjects, message string) *atomic.Int64 {
	r.t.Helper()
	var n atomic.Int64
	nc := r.observer().nc
	_, err := nc.Subscribe(subjects, func(m *nats.Msg) {
		if string(m.Data) == message {
			n.Add(1)
		}
	})
	if err := errors.Join(err, nc.Flush()); err != nil {
		r.t.Fatal(err)
	}
	return &n
}

// finish closes the runs, and checks that they leave nothing.
func (r *rig) finish(coordinators ...*Coordinator) {
	r.t.Helper()
	for _, c := range coordinators {
		if err := c.Close(true); err != nil {
			r.t.Error(err)
		}
	}
	if left := r.server.Streams(); len(left) > 0 {
		r.t.Errorf("left on the server: %v", left)
	}
}
