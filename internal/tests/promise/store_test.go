package promise

import (
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"abcdb/sampler"
)

// A memory is a Store of a user's own, which knows only the released methods.
type memory struct {
	mu         sync.Mutex
	streams    []sampler.Stream
	records    map[sampler.ID]sampler.Record
	milestones []sampler.Milestone
}

func (m *memory) Open(s sampler.Stream) (sampler.Stream, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, known := range m.streams {
		if known.Phase == s.Phase && known.Kind == s.Kind && known.Chain == s.Chain {
			return known, nil
		}
	}
	s.ID = sampler.StreamID(len(m.streams) + 1)
	m.streams = append(m.streams, s)
	return s, nil
}

func (m *memory) Streams() []sampler.Stream {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.streams)
}

func (m *memory) Append(records []sampler.Record) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, r := range records {
		s := &m.streams[r.ID.Stream()-1]
		m.records[r.ID], s.Records, s.Last = r, s.Records+1, max(s.Last, r.ID.Index())
		if r.Seed != 0 {
			s.Simulated++
		}
		if r.Outcome == sampler.Accepted {
			s.Accepted++
		}
		if r.Settled != nil {
			r.Settled(true)
		}
	}
	return nil
}

func (m *memory) Read(from, to sampler.ID, visit func(sampler.Record) bool) error {
	m.mu.Lock()
	records := maps.Clone(m.records)
	m.mu.Unlock()
	ids := slices.Sorted(maps.Keys(records))
	if from > to {
		slices.Reverse(ids)
	}
	for _, id := range ids {
		if min(from, to) <= id && id <= max(from, to) && !visit(records[id]) {
			break
		}
	}
	return nil
}

func (m *memory) Save(milestone sampler.Milestone) error {
	m.milestones = append(m.milestones, milestone)
	return nil
}

func (m *memory) Population(stream sampler.StreamID) (particles []sampler.Record, err error) {
	for _, saved := range m.milestones {
		if g := saved.Generation; g != nil && g.Stream == stream {
			for _, id := range g.Particles {
				particles = append(particles, m.records[id])
			}
		}
	}
	return particles, nil
}

// A run that is never resumed and has no donor asks for none of these.
func (*memory) Output(sampler.ID) ([]float64, error)           { return nil, nil }
func (*memory) Checkpoint() ([]byte, error)                    { return nil, nil }
func (*memory) Surrogate(int) ([]byte, error)                  { return nil, nil }
func (*memory) Donor() ([]byte, []sampler.Stream, bool, error) { return nil, nil, false, nil }
func (*memory) Elapsed() time.Duration                         { return 0 }

// distanceFromTwo is a Distance of a user's own.
type distanceFromTwo struct{}

func (distanceFromTwo) Size() int                     { return 1 }
func (distanceFromTwo) From(output []float64) float64 { return math.Abs(output[0] - 2) }

func TestAStoreOfTheReleaseStillServes(t *testing.T) {
	prior, err := sampler.ParsePrior("uniform(-5, 5)")
	if err != nil {
		t.Fatal(err)
	}
	p := sampler.Problem{Parameters: []sampler.Parameter{{Name: "mu", Prior: prior}}, Settings: sampler.Defaults()}
	s := &p.Settings
	s.Seed, s.Epsilon, s.Chains, s.Iterations, s.Warmup, s.Surrogate.Training = 1, 0.5, 2, 1500, 200, 400
	model := sampler.Model{Distance: distanceFromTwo{}, Simulator: sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
		return []float64{theta[0] + 0.3*rand.New(rand.NewPCG(uint64(seed), 1)).NormFloat64()}, nil
	})}
	store := &memory{records: map[sampler.ID]sampler.Record{}}
	if stop, err := sampler.Run(context.Background(), p, model, store, 2); err != nil || stop.Reason != sampler.Completed {
		t.Fatalf("%+v, %v", stop, err)
	}
	var n, sum float64
	for id, r := range store.records {
		if store.streams[id.Stream()-1].Phase == sampler.PhaseSample && r.Outcome == sampler.Accepted {
			n, sum = n+1, sum+r.Theta[0]
		}
	}
	// The posterior's sd is 0.42, and accepted states are worth half a draw or more.
	if !(math.Abs(sum/n-2) < 4*0.42/math.Sqrt(n/2)) {
		t.Errorf("%v accepted states have the mean %v, want 2", n, sum/n)
	}
}
