package db

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/sampler"
)

// A NewRun describes a run to start.
type NewRun struct {
	// Name is optional, and unique in the file.
	Name    string
	Problem sampler.Problem
	// Source is optional JSON from which the caller can build the model again.
	Source []byte
	// TrainFrom, if not 0, is an earlier run whose simulations replace the
	// pilot. The caller vouches that its model, data and distance are the same.
	TrainFrom int64
}

// Validate reports the faults that show without a database.
func (n NewRun) Validate() error {
	return errors.Join(cmp.Or(sampler.ValidateParameters(n.Problem.Parameters), n.Problem.Validate()), validateName(n.Name))
}

// Start adds a run to the file, and holds it until [Run.Close].
func (d *DB) Start(ctx context.Context, n NewRun) (*Run, error) {
	if err := d.checkNewRun(ctx, n); err != nil {
		return nil, err
	}
	var (
		id   int64
		lock runLock
	)
	err := d.writer.transact(ctx, func(t *transaction) {
		id = t.insertRun(n)
		if t.err == nil {
			lock, t.err = d.lock(id)
		}
	})
	if err != nil {
		if lock.file != nil {
			err = errors.Join(err, lock.release())
		}
		return nil, d.explain(err)
	}
	return d.hold(context.WithoutCancel(ctx), id, lock)
}

var errReadOnly = errors.New("the database was opened read-only")

func (d *DB) checkNewRun(ctx context.Context, n NewRun) error {
	if d.writer == nil {
		return errReadOnly
	}
	if err := n.Validate(); err != nil || n.TrainFrom == 0 {
		return err
	}
	donor, err := d.Info(ctx, n.TrainFrom)
	if err != nil {
		return err
	}
	sameName := func(a, b sampler.Parameter) bool { return a.Name == b.Name }
	if methods.Of(n.Problem.Settings.Method).AnyPriors && slices.EqualFunc(donor.Problem.Parameters, n.Problem.Parameters, sameName) {
		return nil
	}
	if theirs, ours := listPriors(donor.Problem.Parameters), listPriors(n.Problem.Parameters); theirs != ours {
		return badinput.Errorf("cannot train from run %d: the parameters or their priors differ: it has %s; this run has %s", donor.ID, theirs, ours)
	}
	return nil
}

func listPriors(parameters []sampler.Parameter) string {
	all := numeric.Map(parameters, func(p sampler.Parameter) string { return fmt.Sprintf("%s = %s", p.Name, p.Prior) })
	return strings.Join(all, ", ")
}

func (t *transaction) insertRun(n NewRun) int64 {
	if namesakes := list[int64](t, `SELECT run_id FROM run_records WHERE name = ?`, n.Name); len(namesakes) > 0 {
		t.fail(badinput.Errorf("run %d of %s is already named %q; resume it, or choose another name", namesakes[0], t.name, n.Name))
	}
	s := n.Problem.Settings
	settings, err := json.Marshal(s)
	t.fail(err)
	id := t.exec(`
		INSERT INTO run_records (name, method, status, seed, started_at, updated_at, seconds, trained_from, journal, token, settings, problem)
		VALUES (?, ?, 'running', ?, datetime('now'), datetime('now'), 0, ?, ?, ?, ?, ?)`,
		orNull(n.Name), s.Method, s.Seed, orNull(n.TrainFrom), t.journal, rand.Text(), string(settings), orNull(string(n.Source)))
	for i, p := range n.Problem.Parameters {
		t.exec(`INSERT INTO parameters VALUES (?, ?, ?, ?)`, id, i+1, p.Name, p.Prior.String())
	}
	for i, name := range n.Problem.Derived {
		t.exec(`INSERT INTO derived VALUES (?, ?, ?)`, id, i+1, name)
	}
	t.widen(len(n.Problem.Parameters))
	t.exec(runViews(id, n.Problem))
	return id
}
