package db

import (
	"encoding/json"
	"fmt"
	"slices"

	"abcdb/sampler"
)

const insertNotice = `INSERT OR REPLACE INTO notices VALUES (?, ?, ?)`

func (s *store) Save(m sampler.Milestone) error {
	return s.queue.flush(func(t *transaction) {
		s.saveProgress(t, m)
		s.saveSurrogates(t, m)
		s.saveResults(t, m)
	})
}

func (s *store) saveProgress(t *transaction, m sampler.Milestone) {
	t.exec(`UPDATE run_records SET checkpoint = coalesce(?, checkpoint), epsilon = coalesce(?, epsilon) WHERE run_id = ?`,
		orNull(string(m.Checkpoint)), orNull(m.Epsilon), s.run.ID)
	for _, r := range m.Measured {
		t.exec(`UPDATE log SET distance = ? WHERE id = ?`, finiteOrNull(r.Distance), int64(r.ID))
	}
	if m.Discard != 0 {
		t.exec(`UPDATE log_details SET output = NULL WHERE id > ? AND id < ?`, int64(m.Discard.At(0)), int64((m.Discard + 1).At(0)))
	}
	if g := m.Generation; g != nil {
		t.fail(s.written.require(g.Stream))
		t.exec(`INSERT INTO populations VALUES (?, ?, ?)`, int64(g.Stream), len(g.Particles), g.ESS)
		for i, id := range g.Particles {
			t.exec(`INSERT INTO population_members VALUES (?, ?)`, int64(g.Stream.At(int64(i+1))), int64(id))
		}
	}
	for _, n := range m.Notices {
		t.exec(insertNotice, s.run.ID, n.Topic, n.Message)
	}
}

func (s *store) saveSurrogates(t *transaction, m sampler.Milestone) {
	if v := m.Surrogate; v != nil {
		t.exec(`INSERT INTO surrogates VALUES (?, ?, ?, ?, ?)`, s.run.ID, v.Version, len(v.Added), orNull(v.Focus), v.Model)
		for _, id := range v.Added {
			t.exec(`INSERT INTO training_members VALUES (?, ?, ?)`, s.run.ID, int64(id), v.Version)
		}
	}
	if g := m.Guard; g != nil {
		t.exec(`INSERT OR REPLACE INTO guards VALUES (?, ?, ?, ?, ?, ?, ?)`, s.run.ID, g.Version, g.Epsilon, g.Points, g.Unguarded, g.Shift, g.Loss)
	}
	if a := m.Audit; a != nil {
		t.exec(`INSERT INTO audits VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			s.run.ID, a.Number, a.Epsilon, finiteOrNull(a.Lost), a.Lower, a.Upper, finiteOrNull(a.BlindSpot), a.Simulations, a.Within)
	}
	for _, f := range m.Fits {
		trained := slices.Compact(slices.Sorted(slices.Values(f.Trained)))
		pairs, err := json.Marshal(ranges(trained))
		t.fail(err)
		t.exec(`INSERT OR REPLACE INTO fits VALUES (?, ?, ?, ?, ?, coalesce(?, x''), ?)`,
			s.run.ID, f.Role, f.Version, orNull(f.Description), len(trained), f.Model, string(pairs))
	}
}

// ranges turns sorted ids into pairs of a first id and a count.
func ranges(ids []sampler.ID) [][2]sampler.ID {
	pairs := [][2]sampler.ID{}
	for i, id := range ids {
		if i == 0 || id != ids[i-1]+1 {
			pairs = append(pairs, [2]sampler.ID{id, 0})
		}
		pairs[len(pairs)-1][1]++
	}
	return pairs
}

func (s *store) saveResults(t *transaction, m sampler.Milestone) {
	s.insertDerived(t, inOrder(m.Derived))
	if m.Posterior != nil {
		s.savePosterior(t, m.Posterior)
	}
	if m.Posterior != nil || m.Modes != nil {
		s.saveModes(t, m.Modes)
	}
	if e := m.Evidence; e != nil {
		t.exec(`INSERT OR REPLACE INTO evidence VALUES (?, ?, ?)`, s.run.ID, float(e.Log), float(e.SE))
	}
	for _, c := range m.Checks {
		t.exec(`DELETE FROM checks WHERE run_id = ? AND name = ?`, s.run.ID, c.Name)
	}
	for _, c := range m.Checks {
		t.exec(`INSERT INTO checks VALUES (?, ?, ?, ?, ?, ?)`, s.run.ID, c.Name, orNull(c.Parameter), float(c.Value), c.Passed, orNull(c.Message))
	}
}

func (s *store) insertDerived(t *transaction, records []*sampler.Record) {
	for _, r := range records {
		if n := len(s.run.Problem.Derived); len(r.Derived) != 0 && len(r.Derived) != n {
			t.fail(fmt.Errorf("a draw has %d derived quantities, and the run names %d", len(r.Derived), n))
		}
		for i, value := range r.Derived {
			t.exec(`INSERT OR REPLACE INTO derived_values VALUES (?, ?, ?, ?)`, s.run.ID, int64(r.ID), i+1, float(value))
		}
	}
}

func (s *store) savePosterior(t *transaction, p *sampler.Posterior) {
	for _, stream := range s.written {
		if stream.Draws == sampler.ReadList {
			t.exec(`DELETE FROM listed_draws WHERE id > ?1 << 32 AND id < (?1 + 1) << 32`, int64(stream.ID))
		}
	}
	switch stream := s.written.find(p.Stream); {
	case len(p.Members) == 0:
		t.exec(`DELETE FROM evidence WHERE run_id = ?`, s.run.ID)
		t.exec(`DELETE FROM checks WHERE run_id = ?`, s.run.ID)
	case stream == nil:
		t.fail(s.written.require(p.Stream))
	case stream.Draws != sampler.ReadList:
		t.fail(fmt.Errorf("the draws of stream %d are not read as a list", p.Stream))
	case p.Weights != nil && len(p.Weights) != len(p.Members):
		t.fail(fmt.Errorf("a posterior has %d weights for %d draws", len(p.Weights), len(p.Members)))
	default:
		for i, id := range p.Members {
			weight := 1.0
			if p.Weights != nil {
				weight = p.Weights[i]
			}
			t.exec(`INSERT INTO listed_draws VALUES (?, ?, ?)`, int64(p.Stream.At(int64(i+1))), int64(id), weight)
		}
	}
}

func (s *store) saveModes(t *transaction, modes []sampler.Mode) {
	t.exec(`DELETE FROM modes WHERE run_id = ?`, s.run.ID)
	t.exec(`DELETE FROM mode_parameters WHERE run_id = ?`, s.run.ID)
	parameters := s.run.Problem.Parameters
	for i, m := range modes {
		if len(m.Mean) != len(parameters) || len(m.SD) != len(parameters) {
			t.fail(fmt.Errorf("a mode has %d means and %d sds for %d parameters", len(m.Mean), len(m.SD), len(parameters)))
			return
		}
		t.exec(`INSERT INTO modes VALUES (?, ?, ?)`, s.run.ID, i+1, m.Mass)
		for k, p := range parameters {
			t.exec(`INSERT INTO mode_parameters VALUES (?, ?, ?, ?, ?)`, s.run.ID, i+1, p.Name, float(m.Mean[k]), float(m.SD[k]))
		}
	}
}
