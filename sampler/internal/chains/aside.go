package chains

import (
	"context"
	"slices"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// An aside holds the simulations that are stored before their iteration is
// decided: those run ahead, or of the cheap model. A resumed chain needs them, and
// a jump is the same proposal even after a wrong guess.
type aside struct {
	stream record.Stream
	// latest has up to most of them.
	latest []record.Record
	most   int
}

func openAside(log *runlog.Log, stream record.Stream, depth int) (a aside, err error) {
	const batches = 8
	a.most = batches * depth
	if a.stream, err = log.Open(stream); err != nil {
		return a, err
	}
	err = log.Read(a.stream.ID.At(record.MaxIndex), a.stream.ID.At(0), func(r record.Record) bool {
		a.latest = append(a.latest, r)
		return len(a.latest) < a.most
	})
	slices.Reverse(a.latest)
	for i := 0; i < len(a.latest) && err == nil; i++ {
		a.latest[i].Output, err = log.Output(a.latest[i].ID)
	}
	return a, err
}

// find returns the simulation of a proposal, if it was made.
func (a *aside) find(r *record.Record) (record.Record, bool) {
	i := slices.IndexFunc(a.latest, func(e record.Record) bool { return e.Seed == r.Seed && slices.Equal(e.Theta, r.Theta) })
	if i < 0 {
		return record.Record{}, false
	}
	return a.latest[i], true
}

// simulate stores a proposal's simulation at an index of the stream.
func (a *aside) simulate(ctx context.Context, x *exec.Executor, r *record.Record, index int64) (record.Record, error) {
	done := record.Blank(a.stream.ID.At(index))
	done.Theta, done.Seed = r.Theta, r.Seed
	if err := x.Simulate(ctx, &done); err != nil {
		return done, err
	}
	return done, x.Log.Append([]record.Record{done})
}

func (a *aside) remove(id record.ID) {
	a.latest = slices.DeleteFunc(a.latest, func(e record.Record) bool { return e.ID == id })
}

func (a *aside) trim() { a.latest = a.latest[max(len(a.latest)-a.most, 0):] }

// moveSimulation gives a proposal the simulation that was made aside for it.
func moveSimulation(r *record.Record, from record.Record) {
	r.Status, r.Distance, r.Elapsed, r.Output, r.Replaces = from.Status, from.Distance, from.Elapsed, from.Output, from.ID
	r.Message, r.Worker = from.Message, from.Worker
}
