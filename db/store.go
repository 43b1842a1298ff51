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
	err := s.queue.flush(func() error {
		id, err := s.db.writer.insert(`
			INSERT INTO streams (run_id, phase, kind, chain, rule, kernel, epsilon, h_kernel, h_epsilon, power, draws, description)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			s.run.ID, stream.Phase, stream.Kind, stream.Chain, orNull(string(stream.Rule)),
			orNull(string(stream.Tolerance.Kernel)), finiteOrNull(stream.Tolerance.Epsilon),
			orNull(string(stream.Screen.Kernel)), orNull(stream.Screen.Epsilon),
			orNull(stream.Power), orNull(string(stream.Draws)), orNull(stream.Description))
		stream.ID = sampler.StreamID(id)
		s.written = append(s.written, stream)
		return err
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

func (s *store) commit(batch []sampler.Record, also func() error) error {
	w, records := s.db.writer, inOrder(batch)
	return w.transact(s.ctx, func() error {
		if err := w.insertLog(records, s.written); err != nil {
			return err
		}
		if err := w.insertDetails(records); err != nil {
			return err
		}
		if err := s.insertDerived(records); err != nil {
			return err
		}
		if err := s.deleteReplaced(records); err != nil {
			return err
		}
		if err := s.writeCounts(records); err != nil {
			return err
		}
		if also != nil {
			if err := also(); err != nil {
				return err
			}
		}
		return w.exec(`UPDATE run_records SET seconds = ?, updated_at = datetime('now') WHERE run_id = ?`, s.Elapsed().Seconds(), s.run.ID)
	})
}

func (s *store) deleteReplaced(records []*sampler.Record) error {
	var replaced []int64
	for _, r := range records {
		if r.Replaces != 0 {
			replaced = append(replaced, int64(r.Replaces))
		}
	}
	id := func(i int) []any { return []any{replaced[i]} }
	if err := s.db.writer.repeat(`DELETE FROM log_details WHERE id = ?`, len(replaced), id); err != nil {
		return err
	}
	return s.db.writer.repeat(`DELETE FROM log WHERE id = ?`, len(replaced), id)
}

func (s *store) writeCounts(records []*sampler.Record) error {
	before := slices.Clone(s.written)
	for _, r := range records {
		s.written.count(r)
	}
	return s.db.writer.repeat(`
		UPDATE streams SET n_rows = ?, n_simulated = ?, n_accepted = ?, n_failed = ?, last_iteration = ? WHERE stream_id = ?`,
		len(before), func(i int) []any {
			now := s.written[i]
			if now == before[i] {
				return nil
			}
			return []any{now.Records, now.Simulated, now.Accepted, now.Failed, now.Last, int64(now.ID)}
		})
}
