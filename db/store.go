package db

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"abcdb/sampler"
)

// A store is the [sampler.Archive] of one run.
type store struct {
	db    *DB
	run   RunInfo // as it was when the store was made
	queue *queue
	// ctx only bounds the wait for another program's lock.
	ctx   context.Context
	began time.Time // zero if the run's clock stands still

	opening sync.Mutex
	mu      sync.Mutex
	// streams count the appended records; written, those handed to SQLite.
	streams, written streamSet
}

func newStore(ctx context.Context, d *DB, run RunInfo, timed bool) *store {
	s := &store{db: d, run: run, ctx: ctx, streams: slices.Clone(run.Streams), written: slices.Clone(run.Streams)}
	if timed {
		s.began = time.Now()
	}
	s.queue = newQueue(s.commit)
	return s
}

func (s *store) Streams() []sampler.Stream {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.streams)
}

func (s *store) Open(stream sampler.Stream) (sampler.Stream, error) {
	s.opening.Lock()
	defer s.opening.Unlock()
	for _, known := range s.Streams() {
		if known.Phase == stream.Phase && known.Kind == stream.Kind && known.Chain == stream.Chain {
			return known, nil
		}
	}
	if stream.Rule == sampler.RuleExplicit && stream.Tolerance.Kernel == "" {
		stream.Tolerance.Epsilon = math.Inf(1) // it has no tolerance, and the views must not show 0
	}
	err := s.queue.flush(func(t *transaction) {
		id := t.exec(`
			INSERT INTO streams (run_id, phase, kind, chain, rule, kernel, epsilon, h_kernel, h_epsilon, power, draws, description)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			s.run.ID, stream.Phase, stream.Kind, stream.Chain, orNull(string(stream.Rule)),
			orNull(string(stream.Tolerance.Kernel)), finiteOrNull(stream.Tolerance.Epsilon),
			orNull(string(stream.Screen.Kernel)), orNull(stream.Screen.Epsilon),
			orNull(stream.Power), orNull(string(stream.Draws)), orNull(stream.Description))
		stream.ID = sampler.StreamID(id)
		s.written = append(s.written, stream)
	})
	if err != nil {
		return stream, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.streams = append(s.streams, stream)
	return stream, nil
}

func (s *store) Append(records []sampler.Record) error {
	if err := s.count(records); err != nil {
		settle(records, false)
		return err
	}
	return s.queue.add(records)
}

// count counts all the records, or none if one has no stream in this run.
func (s *store) count(records []sampler.Record) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range records {
		if err := s.streams.check(&records[i]); err != nil {
			return err
		}
	}
	for i := range records {
		s.streams.count(&records[i])
	}
	return nil
}

func (s *store) Elapsed() time.Duration {
	if s.began.IsZero() {
		return s.run.Elapsed
	}
	return s.run.Elapsed + time.Since(s.began)
}

func (s *store) commit(batch []sampler.Record, also func(*transaction)) error {
	records := inOrder(batch)
	return s.db.writer.transact(s.ctx, func(t *transaction) {
		t.fail(t.insertLog(records, s.written))
		for _, r := range records {
			if r.Message != "" || r.Output != nil || r.Worker != "" {
				t.exec(`INSERT INTO log_details VALUES (?, ?, ?, ?)`, int64(r.ID), orNull(r.Message), orNull(outputJSON(r.Output)), orNull(r.Worker))
			}
		}
		s.insertDerived(t, records)
		for _, r := range records {
			if r.Replaces != 0 {
				t.exec(`DELETE FROM log_details WHERE id = ?`, int64(r.Replaces))
				t.exec(`DELETE FROM log WHERE id = ?`, int64(r.Replaces))
			}
		}
		s.writeCounts(t, records)
		if also != nil {
			also(t)
		}
		t.exec(`UPDATE run_records SET seconds = ?, updated_at = datetime('now') WHERE run_id = ?`, s.Elapsed().Seconds(), s.run.ID)
	})
}

func (s *store) writeCounts(t *transaction, records []*sampler.Record) {
	before := slices.Clone(s.written)
	for _, r := range records {
		s.written.count(r)
	}
	for i, now := range s.written {
		if now != before[i] {
			t.exec(`UPDATE streams SET n_rows = ?, n_simulated = ?, n_accepted = ?, n_failed = ?, last_iteration = ? WHERE stream_id = ?`,
				now.Records, now.Simulated, now.Accepted, now.Failed, now.Last, int64(now.ID))
		}
	}
}
