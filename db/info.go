package db

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/sampler"
)

// A Status is the state of a run.
type Status string

// The states. Any run can be resumed unless it is running.
const (
	Running     Status = "running"
	Interrupted Status = "interrupted" // by a signal, a kill or a crash
	Done        Status = "done"
	Stopped     Status = "stopped" // short of its target
	Failed      Status = "failed"
)

// A RunInfo describes a run. Reading it takes no longer for a larger run.
type RunInfo struct {
	ID     int64
	Name   string
	Status Status
	// StopReason and Message say why a run ended, and what to do about it.
	StopReason, Message string
	// Epsilon is the last tolerance reached, or NaN.
	Epsilon float64
	Started time.Time
	Elapsed time.Duration
	// TrainedFrom is the run that lent its simulations, or 0.
	TrainedFrom int64
	// Token is random, and tells this run from those of other files.
	Token   string
	Problem sampler.Problem
	// Source is [NewRun.Source].
	Source  []byte
	Streams []sampler.Stream
	// Evidence is nil unless the run has estimated it.
	Evidence *sampler.Evidence
	// Checks are those that could be made, in the order of their making.
	Checks []sampler.Check
	// Modes are those of the posterior, if the method has looked for them.
	Modes []sampler.Mode
}

// Counts sums up proposals, and leaves out simulations that had none.
type Counts struct{ Proposals, Simulated, Accepted, Failed int64 }

// Counts returns those of one phase.
func (r RunInfo) Counts(phase sampler.Phase) (c Counts) {
	for _, s := range r.Streams {
		if s.Phase == phase && s.Rule != "" {
			c.Proposals += s.Records
			c.Simulated += s.Simulated
			c.Accepted += s.Accepted
			c.Failed += s.Failed
		}
	}
	return c
}

// Eff is early rejections over all rejections, or NaN if there were none.
func (c Counts) Eff() float64 {
	// gpabc accepts without simulating.
	return float64(c.Proposals-max(c.Simulated, c.Accepted)) / float64(c.Proposals-c.Accepted)
}

// Spent counts the simulations that a run's budget pays for: those of
// [RunInfo.Simulations], without the audits'.
func (r RunInfo) Spent() int64 {
	total, _ := r.Simulations()
	return total - r.Counts(sampler.PhaseAudit).Simulated
}

// Simulations counts those of the model, and how many failed. It leaves out
// predictions, and simulations that were imported.
func (r RunInfo) Simulations() (total, failed int64) {
	for _, s := range r.Streams {
		if s.Kind != sampler.KindCheap && s.Phase != sampler.PhasePredict && s.Phase != sampler.PhaseImport {
			total += s.Simulated
			failed += s.Failed
		}
	}
	return total, failed
}

// Runs lists the runs, oldest first.
func (d *DB) Runs(ctx context.Context) ([]RunInfo, error) {
	ids, err := column[int64](ctx, d.reader, `SELECT run_id FROM run_records ORDER BY run_id`)
	if err != nil {
		return nil, d.explain(err)
	}
	runs := make([]RunInfo, len(ids))
	for i, id := range ids {
		if runs[i], err = d.Info(ctx, id); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// Find returns the run with the given id or name, or the newest for "".
func (d *DB) Find(ctx context.Context, idOrName string) (RunInfo, error) {
	ids, err := column[int64](ctx, d.reader,
		`SELECT run_id FROM run_records WHERE ?1 IN ('', name, CAST(run_id AS TEXT)) ORDER BY run_id DESC LIMIT 1`, idOrName)
	switch {
	case err != nil:
		return RunInfo{}, d.explain(err)
	case len(ids) == 1:
		return d.Info(ctx, ids[0])
	case idOrName == "":
		return RunInfo{}, badinput.Errorf("%s holds no runs", d.name)
	}
	known, err := column[string](ctx, d.reader,
		`SELECT name FROM run_records WHERE name IS NOT NULL UNION ALL SELECT CAST(run_id AS TEXT) FROM run_records`)
	if err != nil {
		return RunInfo{}, d.explain(err)
	}
	return RunInfo{}, badinput.Errorf("%s: %w", d.name, suggest.Unknown("run", idOrName, known))
}

// Info returns the run with the given id.
func (d *DB) Info(ctx context.Context, id int64) (RunInfo, error) {
	// Looking before and after, a run that just starts or ends is not called killed.
	wasLive := d.isLive(id)
	r, err := d.readInfo(ctx, id)
	if err != nil {
		return RunInfo{}, d.explain(err)
	}
	if r.Status == Running && !wasLive && !d.isLive(id) {
		r.Status = Interrupted
	}
	return r, nil
}

func (d *DB) readInfo(ctx context.Context, id int64) (RunInfo, error) {
	r := RunInfo{ID: id}
	var (
		epsilon  number
		started  int64
		seconds  float64
		settings []byte
	)
	err := d.reader.QueryRowContext(ctx, `
		SELECT coalesce(name, ''), status, coalesce(stop_reason, ''), coalesce(message, ''), epsilon,
			unixepoch(started_at), seconds, coalesce(trained_from, 0), token, settings, problem
		FROM run_records WHERE run_id = ?`, id).
		Scan(&r.Name, &r.Status, &r.StopReason, &r.Message, &epsilon, &started, &seconds, &r.TrainedFrom, &r.Token, &settings, &r.Source)
	if errors.Is(err, sql.ErrNoRows) {
		return r, badinput.Errorf("%s has no run %d", d.name, id)
	}
	if err != nil {
		return r, err
	}
	r.Epsilon, r.Started, r.Elapsed = float64(epsilon), time.Unix(started, 0).UTC(), time.Duration(seconds*float64(time.Second))
	if err := json.Unmarshal(settings, &r.Problem.Settings); err != nil {
		return r, fmt.Errorf("the settings of run %d are damaged: %w", id, err)
	}
	if r.Problem.Parameters, err = d.readParameters(ctx, id); err != nil {
		return r, err
	}
	r.Streams, err = d.readStreams(ctx, id)
	if err != nil || d.format < 2 {
		return r, err
	}
	if r.Problem.Derived, err = column[string](ctx, d.reader, `SELECT name FROM derived WHERE run_id = ? ORDER BY position`, id); err != nil {
		return r, err
	}
	if r.Evidence, err = d.readEvidence(ctx, id); err != nil {
		return r, err
	}
	r.Checks, err = d.readChecks(ctx, id)
	if err != nil || d.format < 3 {
		return r, err
	}
	r.Modes, err = d.readModes(ctx, id)
	return r, err
}

func (d *DB) readParameters(ctx context.Context, run int64) ([]sampler.Parameter, error) {
	return collect(ctx, d.reader, func(rows *sql.Rows) (p sampler.Parameter, err error) {
		var prior string
		if err := rows.Scan(&p.Name, &prior); err != nil {
			return p, err
		}
		p.Prior, err = sampler.ParsePrior(prior)
		return p, err
	}, `SELECT name, prior FROM parameters WHERE run_id = ? ORDER BY position`, run)
}

func (d *DB) readStreams(ctx context.Context, run int64) ([]sampler.Stream, error) {
	added := `coalesce(power, 0), coalesce(draws, ''), coalesce(description, '')`
	if d.format < 2 {
		added = `0, coalesce(` + format1Reading + `, ''), ''`
	}
	return collect(ctx, d.reader, func(rows *sql.Rows) (s sampler.Stream, err error) {
		err = rows.Scan(&s.ID, &s.Phase, &s.Kind, &s.Chain, &s.Rule, &s.Tolerance.Kernel, &s.Tolerance.Epsilon,
			&s.Screen.Kernel, &s.Screen.Epsilon, &s.Records, &s.Last, &s.Simulated, &s.Accepted, &s.Failed, &s.Power, &s.Draws, &s.Description)
		return s, err
	}, `SELECT stream_id, phase, kind, chain, coalesce(rule, ''), coalesce(kernel, ''), coalesce(epsilon, ?),
			coalesce(h_kernel, ''), coalesce(h_epsilon, 0), n_rows, last_iteration, n_simulated, n_accepted, n_failed, `+added+`
		FROM streams s WHERE run_id = ? ORDER BY stream_id`, math.Inf(1), run)
}

func (d *DB) readEvidence(ctx context.Context, run int64) (*sampler.Evidence, error) {
	found, err := collect(ctx, d.reader, func(rows *sql.Rows) (e sampler.Evidence, err error) {
		err = rows.Scan((*number)(&e.Log), (*number)(&e.SE))
		return e, err
	}, `SELECT log_evidence, se FROM evidence WHERE run_id = ?`, run)
	if err != nil || len(found) == 0 {
		return nil, err
	}
	return &found[0], nil
}

func (d *DB) readChecks(ctx context.Context, run int64) ([]sampler.Check, error) {
	return collect(ctx, d.reader, func(rows *sql.Rows) (c sampler.Check, err error) {
		err = rows.Scan(&c.Name, &c.Parameter, (*number)(&c.Value), &c.Passed, &c.Message)
		return c, err
	}, `SELECT name, coalesce(parameter, ''), value, passed, coalesce(message, '') FROM checks WHERE run_id = ? ORDER BY rowid`, run)
}

func (d *DB) readModes(ctx context.Context, run int64) (modes []sampler.Mode, err error) {
	err = each(ctx, d.reader, func(rows *sql.Rows) error {
		var isFirst bool
		var mass, mean, sd number
		if err := rows.Scan(&isFirst, &mass, &mean, &sd); err != nil {
			return err
		}
		if isFirst || modes == nil {
			modes = append(modes, sampler.Mode{Mass: float64(mass)})
		}
		m := &modes[len(modes)-1]
		m.Mean, m.SD = append(m.Mean, float64(mean)), append(m.SD, float64(sd))
		return nil
	}, `SELECT position = 1, mass, mean, sd FROM modes JOIN mode_parameters m USING (run_id, mode)
		JOIN parameters p ON (p.run_id, p.name) = (m.run_id, m.parameter) WHERE m.run_id = ? ORDER BY mode, position`, run)
	return modes, err
}

// validateName keeps names apart from ids, and printable.
func validateName(name string) error {
	if _, err := strconv.ParseInt(name, 10, 64); err == nil {
		return badinput.Errorf("the name %q would be taken for a run's id; add a letter", name)
	}
	for _, r := range name {
		if !strconv.IsPrint(r) {
			return badinput.Errorf("the name %q has a character that cannot be printed", name)
		}
	}
	return nil
}
