package pilot

import (
	"context"
	"sync"

	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// A lesson has the outputs that a distance is learned from. If the run is to keep none,
// they are stored only until then, and only if they could not be derived again
// after a kill.
type lesson struct {
	log    *runlog.Log
	keep   record.Keep
	replay simulation.Simulator
	held   sync.Map
}

func (l *lesson) isStored() bool { return l.keep != record.KeepNone || l.replay == nil }

// take sees each simulation before it is stored.
func (l *lesson) take(r *record.Record) {
	if !l.isStored() {
		l.held.Store(r.ID, r.Output)
		r.Output = nil
	}
}

func (l *lesson) of(ctx context.Context, r record.Record) ([]float64, error) {
	if l.isStored() {
		return l.log.Output(r.ID)
	}
	if held, ok := l.held.Load(r.ID); ok {
		return held.([]float64), nil
	}
	result, err := l.replay.Simulate(ctx, r.Theta, r.Seed)
	return result.Output, err
}

// spent returns the stream whose stored outputs are to go once they are used, or 0.
func (l *lesson) spent(stream record.StreamID) record.StreamID {
	if l.keep == record.KeepNone {
		return stream
	}
	return 0
}
