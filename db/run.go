package db

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
)

// A Run is one that this program holds, so that no other can write to it. Call
// its methods one at a time.
type Run struct {
	db   *DB
	id   int64
	lock runLock
}

// Resume takes hold of a stored run, until [Run.Close]. It fails if the run is
// live.
func (d *DB) Resume(ctx context.Context, id int64) (*Run, error) {
	if d.writer == nil {
		return nil, errReadOnly
	}
	lock, err := d.lock(id)
	if err != nil {
		return nil, err
	}
	return d.hold(ctx, id, lock)
}

func (d *DB) hold(ctx context.Context, id int64, lock runLock) (*Run, error) {
	if _, err := d.Info(ctx, id); err != nil {
		return nil, errors.Join(err, lock.release())
	}
	return &Run{db: d, id: id, lock: lock}, nil
}

// ID returns the run's id.
func (r *Run) ID() int64 { return r.id }

// Close lets go of the run.
func (r *Run) Close() error { return r.lock.release() }

// Limits are the settings that a stored run may raise. Zero keeps a limit.
type Limits struct {
	Iterations, MaxSimulations int64
	MaxTime                    time.Duration
	ESS                        int64
}

// Extend raises the run's limits, for the next call to [Run.Advance].
func (r *Run) Extend(ctx context.Context, l Limits) error {
	info, err := r.db.Info(ctx, r.id)
	if err != nil {
		return err
	}
	s := &info.Problem.Settings
	err = cmp.Or(
		raise("iterations", &s.Iterations, 0, l.Iterations),
		raise("max_simulations", &s.MaxSimulations, info.Spent(), l.MaxSimulations),
		raise("max_time", &s.MaxTime, info.Elapsed.Truncate(time.Millisecond), l.MaxTime),
		raise("ess", &s.ESS, sampler.DefaultESS, l.ESS),
		info.Problem.Validate())
	if err != nil {
		return err
	}
	return r.saveSettings(ctx, *s)
}

func (r *Run) saveSettings(ctx context.Context, s sampler.Settings) error {
	settings, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return r.update(ctx, `settings = ?`, string(settings))
}

// raise holds a run's first budget against what it has spent.
func raise[T ~int64](key string, limit *T, spent, to T) error {
	if least := cmp.Or(*limit, spent); to != 0 && to < least {
		return badinput.Errorf("%s: the run has %v already, and can only be extended; %v is less. Give the new total", key, least, to)
	}
	*limit = cmp.Or(to, *limit)
	return nil
}

// Note stores a warning with the run, in place of any on the same topic.
func (r *Run) Note(ctx context.Context, n sampler.Notice) error {
	return r.write(ctx, insertNotice, r.id, n.Topic, n.Message)
}

// Advance lends the stored problem and the store to the run's own work, which is
// as a rule [sampler.Run]. The run is running meanwhile, the time counts as its
// own, and how work ends becomes its status. Whatever work stored is kept, also
// when ctx ends.
func (r *Run) Advance(ctx context.Context, work func(sampler.Problem, sampler.Archive) (sampler.Stop, error)) (sampler.Stop, error) {
	err := r.update(ctx, `status = 'running', stop_reason = NULL, message = NULL, journal = ?`, r.db.writer.journal)
	if err != nil {
		return sampler.Stop{}, err
	}
	var stop sampler.Stop
	err = r.withStore(ctx, true, func(p sampler.Problem, s sampler.Archive) (err error) {
		stop, err = work(p, s)
		return err
	})
	status, reason, message := Done, string(stop.Reason), stop.Advice
	switch {
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		status, reason = Interrupted, "interrupted"
	case err != nil:
		status, reason, message = Failed, "error", err.Error()
	case stop.Short:
		status = Stopped
	}
	return stop, cmp.Or(err, r.update(ctx, `status = ?, stop_reason = ?, message = ?`, status, reason, orNull(message)))
}

// Amend lends the store to work that adds to the run, such as a check or a
// prediction. The run keeps its status and its time.
func (r *Run) Amend(ctx context.Context, work func(sampler.Problem, sampler.Archive) error) error {
	return r.withStore(ctx, false, work)
}

// withStore lends out the run's store. Timed work counts as the run's own time.
func (r *Run) withStore(ctx context.Context, timed bool, use func(sampler.Problem, sampler.Archive) error) error {
	info, err := r.db.Info(ctx, r.id)
	if err != nil {
		return err
	}
	s := newStore(ctx, r.db, info, timed)
	err = use(info.Problem, s)
	// A store that failed is the cause of whatever else went wrong.
	return r.db.explain(cmp.Or(s.queue.close(), err))
}

func (r *Run) update(ctx context.Context, assignments string, args ...any) error {
	return r.write(ctx, `UPDATE run_records SET `+assignments+`, updated_at = datetime('now') WHERE run_id = ?`, append(args, r.id)...)
}

func (r *Run) write(ctx context.Context, statement string, args ...any) error {
	return r.db.explain(r.db.writer.transact(ctx, func(t *transaction) { t.exec(statement, args...) }))
}
