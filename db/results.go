package db

import (
	"context"
	"database/sql"
	"fmt"
	"slices"

	"abcdb/sampler"
)

func (s *store) saveDerived(m sampler.Milestone) error { return s.insertDerived(inOrder(m.Derived)) }

func (s *store) insertDerived(records []*sampler.Record) error {
	n := len(s.run.Problem.Derived)
	var draws []*sampler.Record
	for _, r := range records {
		if len(r.Derived) == 0 {
			continue
		}
		if len(r.Derived) != n {
			return fmt.Errorf("a draw has %d derived quantities, and the run names %d", len(r.Derived), n)
		}
		draws = append(draws, r)
	}
	return s.db.writer.repeat(`INSERT OR REPLACE INTO derived_values VALUES (?, ?, ?, ?)`, n*len(draws), func(i int) []any {
		r := draws[i/n]
		return []any{s.run.ID, int64(r.ID), i%n + 1, float(r.Derived[i%n])}
	})
}

func (s *store) savePosterior(m sampler.Milestone) error {
	p, w := m.Posterior, s.db.writer
	if p == nil {
		return nil
	}
	for _, stream := range s.written {
		if stream.Draws != sampler.ReadList {
			continue
		}
		if err := w.exec(`DELETE FROM listed_draws WHERE id > ?1 << 32 AND id < (?1 + 1) << 32`, int64(stream.ID)); err != nil {
			return err
		}
	}
	if len(p.Members) == 0 {
		if err := w.exec(`DELETE FROM evidence WHERE run_id = ?`, s.run.ID); err != nil {
			return err
		}
		return w.exec(`DELETE FROM checks WHERE run_id = ?`, s.run.ID)
	}
	switch stream := s.written.find(p.Stream); {
	case stream == nil:
		return missingStream(p.Stream)
	case stream.Draws != sampler.ReadList:
		return fmt.Errorf("the draws of stream %d are not read as a list", p.Stream)
	case p.Weights != nil && len(p.Weights) != len(p.Members):
		return fmt.Errorf("a posterior has %d weights for %d draws", len(p.Weights), len(p.Members))
	}
	return w.repeat(`INSERT INTO listed_draws VALUES ((? << 32) + ?, ?, ?)`, len(p.Members), func(i int) []any {
		weight := 1.0
		if p.Weights != nil {
			weight = p.Weights[i]
		}
		return []any{int64(p.Stream), i + 1, int64(p.Members[i]), weight}
	})
}

func (s *store) saveEvidence(m sampler.Milestone) error {
	if m.Evidence == nil {
		return nil
	}
	return s.db.writer.exec(`INSERT OR REPLACE INTO evidence VALUES (?, ?, ?)`, s.run.ID, float(m.Evidence.Log), float(m.Evidence.SE))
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

func (s *store) saveChecks(m sampler.Milestone) error {
	w := s.db.writer
	err := w.repeat(`DELETE FROM checks WHERE run_id = ? AND name = ?`, len(m.Checks), func(i int) []any {
		return []any{s.run.ID, m.Checks[i].Name}
	})
	if err != nil {
		return err
	}
	return w.repeat(`INSERT INTO checks VALUES (?, ?, ?, ?, ?, ?)`, len(m.Checks), func(i int) []any {
		c := m.Checks[i]
		return []any{s.run.ID, c.Name, orNull(c.Parameter), float(c.Value), c.Passed, orNull(c.Message)}
	})
}

func (d *DB) readChecks(ctx context.Context, run int64) ([]sampler.Check, error) {
	return collect(ctx, d.reader, func(rows *sql.Rows) (c sampler.Check, err error) {
		err = rows.Scan(&c.Name, &c.Parameter, (*number)(&c.Value), &c.Passed, &c.Message)
		return c, err
	}, `SELECT name, coalesce(parameter, ''), value, passed, coalesce(message, '') FROM checks WHERE run_id = ? ORDER BY rowid`, run)
}

func (s *store) saveFits(m sampler.Milestone) error {
	return s.db.writer.repeat(`INSERT OR REPLACE INTO fits VALUES (?, ?, ?, ?, ?, coalesce(?, x''), ?)`, len(m.Fits), func(i int) []any {
		f := m.Fits[i]
		trained := slices.Compact(slices.Sorted(slices.Values(f.Trained)))
		return []any{s.run.ID, f.Role, f.Version, orNull(f.Description), len(trained), f.Model, rangesJSON(trained)}
	})
}

// rangesJSON writes sorted ids as pairs of a first id and a count.
func rangesJSON(ids []sampler.ID) string {
	text := []byte{'['}
	for first := 0; first < len(ids); {
		n := 1
		for first+n < len(ids) && ids[first+n] == ids[first]+sampler.ID(n) {
			n++
		}
		if first > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, "[%d,%d]", ids[first], n)
		first += n
	}
	return string(append(text, ']'))
}

func (s *store) Fit(role string, version int) ([]byte, error) {
	model, err := s.db.blob(`SELECT model FROM fits WHERE run_id = ? AND role = ? AND version = ?`, s.run.ID, role, version)
	if err != nil {
		return nil, fmt.Errorf("reading version %d of the fit %q: %w", version, role, err)
	}
	return model, nil
}
