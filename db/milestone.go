package db

import "abcdb/sampler"

func (s *store) Save(m sampler.Milestone) error {
	return s.queue.flush(func() error {
		for _, save := range []func(sampler.Milestone) error{
			s.saveCheckpoint, s.saveMeasured, s.saveDiscard, s.saveGeneration, s.saveSurrogate, s.saveGuard, s.saveAudit, s.saveNotices,
			s.saveDerived, s.savePosterior, s.saveEvidence, s.saveChecks, s.saveFits,
		} {
			if err := save(m); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *store) saveCheckpoint(m sampler.Milestone) error {
	return s.db.writer.exec(`UPDATE run_records SET checkpoint = coalesce(?, checkpoint), epsilon = coalesce(?, epsilon) WHERE run_id = ?`,
		orNull(string(m.Checkpoint)), orNull(m.Epsilon), s.run.ID)
}

func (s *store) saveMeasured(m sampler.Milestone) error {
	return s.db.writer.repeat(`UPDATE log SET distance = ? WHERE id = ?`, len(m.Measured), func(i int) []any {
		return []any{finiteOrNull(m.Measured[i].Distance), int64(m.Measured[i].ID)}
	})
}

func (s *store) saveDiscard(m sampler.Milestone) error {
	if m.Discard == 0 {
		return nil
	}
	return s.db.writer.exec(`UPDATE log_details SET output = NULL WHERE id > ? AND id < ?`, int64(m.Discard.At(0)), int64((m.Discard + 1).At(0)))
}

func (s *store) saveGeneration(m sampler.Milestone) error {
	g, w := m.Generation, s.db.writer
	if g == nil {
		return nil
	}
	if s.written.find(g.Stream) == nil {
		return missingStream(g.Stream)
	}
	if err := w.exec(`INSERT INTO populations VALUES (?, ?, ?)`, int64(g.Stream), len(g.Particles), g.ESS); err != nil {
		return err
	}
	return w.repeat(`INSERT INTO population_members VALUES ((? << 32) + ?, ?)`, len(g.Particles), func(i int) []any {
		return []any{int64(g.Stream), i + 1, int64(g.Particles[i])}
	})
}

func (s *store) saveSurrogate(m sampler.Milestone) error {
	v, w := m.Surrogate, s.db.writer
	if v == nil {
		return nil
	}
	if err := w.exec(`INSERT INTO surrogates VALUES (?, ?, ?, ?, ?)`, s.run.ID, v.Version, len(v.Added), orNull(v.Focus), v.Model); err != nil {
		return err
	}
	return w.repeat(`INSERT INTO training_members VALUES (?, ?, ?)`, len(v.Added), func(i int) []any {
		return []any{s.run.ID, int64(v.Added[i]), v.Version}
	})
}

func (s *store) saveGuard(m sampler.Milestone) error {
	g := m.Guard
	if g == nil {
		return nil
	}
	return s.db.writer.exec(`INSERT OR REPLACE INTO guards VALUES (?, ?, ?, ?, ?, ?, ?)`,
		s.run.ID, g.Version, g.Epsilon, g.Points, g.Unguarded, g.Shift, g.Loss)
}

func (s *store) saveAudit(m sampler.Milestone) error {
	a := m.Audit
	if a == nil {
		return nil
	}
	return s.db.writer.exec(`INSERT INTO audits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		s.run.ID, a.Number, a.Epsilon, finiteOrNull(a.Lost), a.Lower, a.Upper, finiteOrNull(a.BlindSpot), a.Simulations, a.Within)
}

const insertNotice = `INSERT OR REPLACE INTO notices VALUES (?, ?, ?)`

func (s *store) saveNotices(m sampler.Milestone) error {
	return s.db.writer.repeat(insertNotice, len(m.Notices), func(i int) []any {
		return []any{s.run.ID, m.Notices[i].Topic, m.Notices[i].Message}
	})
}
