package sampler_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"abcdb/db"
	"abcdb/sampler"
)

// A hanging simulator never ends one call, and reports its end as a crash.
type hanging struct {
	sampler.Simulator
	left     atomic.Int64
	mu       sync.Mutex
	at, said string
}

func (h *hanging) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if h.left.Add(-1) != 0 {
		return h.Simulator.Simulate(ctx, theta, seed)
	}
	h.at = fmt.Sprintf("theta=%v with seed %d", theta[0], seed)
	<-ctx.Done()
	return sampler.Result{Status: sampler.StatusError, Message: "killed"}, nil
}

func (h *hanging) Warn(message string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.said += message + "\n"
}

func TestAHungSimulationIsDroppedAtTheTimeLimit(t *testing.T) {
	t.Parallel()
	// The cases mostly wait, so they need not share the few parallel places.
	var cases sync.WaitGroup
	defer cases.Wait()
	for _, method := range oneOfEachKind {
		cases.Go(func() {
			t.Run(string(method), func(t *testing.T) {
				whole := newToy(t, method)
				s := whole.settings()
				s.Chains, s.Iterations, s.Warmup, s.Particles, s.Surrogate.Training = 2, 100, 20, 50, 100
				s.MaxSimulations = min(s.MaxSimulations, 800)
				x, h := whole.sibling(), &hanging{Simulator: whole.model.Simulator}
				h.left.Store(20)
				x.settings().MaxTime, x.model.Simulator, x.model.Warner = 3*time.Second, h, h
				stop := x.stop(db.Limits{})
				if _, failed := x.info().Simulations(); stop.Reason != sampler.OutOfTime || !stop.Short || failed != 0 {
					t.Errorf("%+v, with %d failures", stop, failed)
				}
				if !strings.Contains(h.said, "the oldest at "+h.at) {
					t.Errorf("it hung at %s, and said %s", h.at, h.said)
				}
				x.stop(db.Limits{MaxTime: time.Hour})
				x.wantSameDrawsAs(whole.finish())
			})
		})
	}
}

func TestANegativeDistanceStopsTheRun(t *testing.T) {
	x := newTrial(t, sampler.Rejection, func(theta []float64, _ *rand.Rand) float64 { return theta[0] }, "a", "uniform(-1, 9)")
	x.settings().Epsilon = 1
	_, err := x.try(context.Background(), db.Limits{})
	if _, failed := x.info().Simulations(); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "absolute value") || failed != 0 {
		t.Errorf("%d failures, and the error %v", failed, err)
	}
}

// A scaled distance learns the largest output.
type scaled struct{ largest float64 }

func (*scaled) Size() int                       { return 1 }
func (*scaled) Draws() int                      { return 100 }
func (d *scaled) From(output []float64) float64 { return output[0] / d.largest }

func (d *scaled) Learn(_, outputs [][]float64) ([]byte, error) {
	for _, output := range outputs {
		d.largest = math.Max(d.largest, output[0])
	}
	return fmt.Append(nil, d.largest), nil
}

func (d *scaled) Restore(learned []byte) error {
	_, err := fmt.Sscan(string(learned), &d.largest)
	return err
}

func TestALearnedDistanceKeepsNoOutputsIfToldSo(t *testing.T) {
	const kept = `SELECT count(output) FROM simulations`
	whole := newToy(t, sampler.Rejection)
	whole.model.Distance, whole.settings().Iterations = new(scaled), 50
	whole.finish()
	// Until it is learned, only outputs that could not be derived again are stored.
	for meanwhile, replay := range map[float64]sampler.Simulator{60: nil, 0: whole.model.Simulator} {
		x := whole.sibling()
		x.model.Distance, x.model.Replay, x.settings().MaxSimulations = new(scaled), replay, 60
		x.stop(db.Limits{})
		before := x.number(kept)
		x.stop(db.Limits{MaxSimulations: 1000})
		if x.wantSameDrawsAs(whole); before != meanwhile || x.number(kept) != 0 {
			t.Errorf("%v outputs before it was learned, want %v; %v at the end", before, meanwhile, x.number(kept))
		}
	}
}
