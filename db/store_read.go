package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler"
)

// The sampler reads in short bursts that are not worth interrupting.
var uninterrupted = context.Background()

const recordColumns = `l.id, l.id - back, outcome, w, bound, factor, h, version, weight,
	seed, status, distance, nanos, log_likelihood, replica, acceptance,
	CASE WHEN status THEN coalesce((SELECT message FROM log_details d WHERE d.id = l.id), '') ELSE '' END,
	CASE WHEN status THEN coalesce((SELECT worker FROM log_details d WHERE d.id = l.id), '') ELSE '' END, `

// Records are read in pages, and visited between them: in the journal mode
// "delete" an open read would hold up every commit, the visitor's own too.
const (
	firstPage, largestPage = 16, 4096
	pageBytes              = 8 << 20
)

var errPageFull = errors.New("the page is full")

// readPage returns the records of a query on "log l". With outputs it may stop
// early, and then says that there are more.
func (s *store) readPage(outputs bool, from string, args ...any) (page []sampler.Record, more bool, err error) {
	var (
		r      sampler.Record
		theta  = make([]float64, len(s.run.Problem.Parameters))
		output sql.RawBytes
		size   int
	)
	targets := append([]any{
		whole(&r.ID), whole(&r.From), whole(&r.Outcome), (*number)(&r.W), (*number)(&r.Bound), (*number)(&r.Factor), (*number)(&r.H),
		whole(&r.Version), (*number)(&r.Weight), whole(&r.Seed), whole(&r.Status), (*number)(&r.Distance), whole(&r.Elapsed),
		(*number)(&r.LogLikelihood), (*number)(&r.Replica), (*number)(&r.Acceptance), &r.Message, &r.Worker,
	}, numbers(theta)...)
	columns := recordColumns + thetaColumns(len(theta))
	if outputs {
		columns, targets = columns+`, (SELECT output FROM log_details d WHERE d.id = l.id)`, append(targets, &output)
	}
	err = each(uninterrupted, s.db.reader, func(rows *sql.Rows) (err error) {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		r.HasLogLikelihood = !math.IsNaN(r.LogLikelihood)
		if !r.HasLogLikelihood {
			r.LogLikelihood, r.Replica = 0, 0
		}
		r.Theta = slices.Clone(theta)
		if r.Output, err = parseOutput(output); err != nil {
			return err
		}
		page = append(page, r)
		size += 8 * len(r.Output)
		if size > pageBytes {
			return errPageFull
		}
		return nil
	}, "SELECT "+columns+" FROM "+from, args...)
	if errors.Is(err, errPageFull) {
		return page, true, nil
	}
	return page, false, err
}

// A selection says which records of a range are read, and whether with outputs.
type selection struct {
	condition string
	outputs   bool
}

func (s *store) Read(from, to sampler.ID, visit func(sampler.Record) bool) error {
	return s.readRange(selection{condition: "true"}, from, to, visit)
}

func (s *store) ReadOutputs(from, to sampler.ID, visit func(sampler.Record) bool) error {
	return s.readRange(selection{condition: "true", outputs: true}, from, to, visit)
}

func (s *store) ReadAccepted(from, to sampler.ID, visit func(sampler.Record) bool) error {
	return s.readRange(selection{condition: fmt.Sprint("outcome = ", sampler.Accepted)}, from, to, visit)
}

func (s *store) readRange(which selection, from, to sampler.ID, visit func(sampler.Record) bool) error {
	if err := s.queue.flush(nil); err != nil {
		return err
	}
	span, step := `l.id BETWEEN ?1 AND ?2 ORDER BY l.id`, sampler.ID(1)
	if from > to {
		span, step = `l.id BETWEEN ?2 AND ?1 ORDER BY l.id DESC`, -1
	}
	query := `log l WHERE ` + which.condition + ` AND ` + span + ` LIMIT ?3`
	for rows := firstPage; ; rows = min(4*rows, largestPage) {
		page, more, err := s.readPage(which.outputs, query, int64(from), int64(to), rows)
		if err != nil {
			return err
		}
		for _, r := range page {
			if !visit(r) {
				return nil
			}
			if r.ID == to {
				return nil
			}
			from = r.ID + step
		}
		if len(page) < rows && !more {
			return nil
		}
	}
}

func (s *store) Population(stream sampler.StreamID) ([]sampler.Record, error) {
	if err := s.queue.flush(nil); err != nil {
		return nil, err
	}
	particles, _, err := s.readPage(false,
		`population_members m CROSS JOIN log l ON l.id = m.state_id WHERE m.id > ?1 << 32 AND m.id < (?1 + 1) << 32 ORDER BY m.id`, int64(stream))
	return particles, err
}

func (s *store) Output(id sampler.ID) ([]float64, error) {
	if err := s.queue.flush(nil); err != nil {
		return nil, err
	}
	text, err := s.db.blob(`SELECT (SELECT output FROM log_details WHERE id = ?)`, int64(id))
	if err != nil {
		return nil, err
	}
	return parseOutput(text)
}

func (s *store) Checkpoint() ([]byte, error) { return s.db.checkpoint(s.run.ID) }

func (s *store) Surrogate(version int) ([]byte, error) {
	model, err := s.db.blob(`SELECT model FROM surrogates WHERE run_id = ? AND surrogate_version = ?`, s.run.ID, version)
	if err != nil {
		return nil, fmt.Errorf("reading version %d of the surrogate: %w", version, err)
	}
	return model, nil
}

func (s *store) Fit(role string, version int) ([]byte, error) {
	model, err := s.db.blob(`SELECT model FROM fits WHERE run_id = ? AND role = ? AND version = ?`, s.run.ID, role, version)
	if err != nil {
		return nil, fmt.Errorf("reading version %d of the fit %q: %w", version, role, err)
	}
	return model, nil
}

func (s *store) Donor() (checkpoint []byte, streams []sampler.Stream, ok bool, err error) {
	if s.run.TrainedFrom == 0 {
		return nil, nil, false, nil
	}
	checkpoint, err = s.db.checkpoint(s.run.TrainedFrom)
	if err == nil {
		streams, err = s.db.readStreams(uninterrupted, s.run.TrainedFrom)
	}
	return checkpoint, streams, true, err
}

func (d *DB) checkpoint(run int64) ([]byte, error) {
	return d.blob(`SELECT checkpoint FROM run_records WHERE run_id = ?`, run)
}

func (d *DB) blob(query string, args ...any) (value []byte, err error) {
	err = d.reader.QueryRowContext(uninterrupted, query, args...).Scan(&value)
	return value, err
}

func (s *store) Draws(ofDonor bool, n int) ([][]float64, error) {
	id := s.run.ID
	if ofDonor {
		id = s.run.TrainedFrom
	}
	if err := s.queue.flush(nil); err != nil || id == 0 {
		return nil, err
	}
	run, err := s.db.Info(uninterrupted, id)
	if err != nil {
		return nil, err
	}
	var (
		thetas [][]float64
		masses []float64
		thin   int64
	)
	if run.Problem.Settings.Method.HasChains() {
		thin = run.Counts(sampler.PhaseSample).Proposals / int64(n)
	}
	err = s.db.Draws(uninterrupted, run, thin, func(d Draw) error {
		thetas, masses = append(thetas, slices.Clone(d.Theta)), append(masses, d.Weight)
		return nil
	})
	return numeric.Pick(thetas, weights.Resample(masses, n, 0.5)), err
}
