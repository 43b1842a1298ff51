package simtable

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/internal/input/datafile"
	"abcdb/sampler"
)

// A File is a table that has been read through without a fault. Its JSON
// describes the run's stream.
type File struct {
	Path        string `json:"file"`
	SHA256      string `json:"sha256"`
	Simulations int64  `json:"simulations"`
	// Failed counts those with a status other than ok, or an output that is not finite.
	Failed int64 `json:"failed"`
	// Screened counts the rows that are left out, since a cheap model had chosen them.
	Screened int64 `json:"screened,omitempty"`
}

// Check reads the whole table, and stores nothing.
func Check(ctx context.Context, path string, parameters []sampler.Parameter, m sampler.Model) (f File, err error) {
	if m.Observed == nil {
		return f, badinput.Errorf("the problem has no model.observed, so nothing says what the table's outputs are; name the file of the data there")
	}
	f, err = each(ctx, path, parameters, m, func(simulation) error { return nil })
	switch {
	case err != nil:
		return f, err
	case f.Simulations == 0 && f.Screened > 0:
		return f, badinput.Errorf("%s has only simulations that a cheap model chose by their noise, which would bias what is learned; import those of another method", path)
	case f.Simulations == 0:
		return f, badinput.Errorf("%s has a header, but no simulations", path)
	case f.Failed == f.Simulations:
		return f, badinput.Errorf("%s: every row lacks an output, or has one that is not finite", path)
	}
	f.Path, err = filepath.Abs(path)
	return f, err
}

// Of returns the table of an import that has begun.
func Of(streams []sampler.Stream) (f File, ok bool) {
	ok = len(streams) > 0 && json.Unmarshal([]byte(streams[0].Description), &f) == nil
	return f, ok
}

// Store appends the simulations that the run does not have yet.
func (f File) Store(ctx context.Context, store sampler.Store, parameters []sampler.Parameter, m sampler.Model) error {
	description, err := json.Marshal(f)
	if err != nil {
		return err
	}
	stream, err := store.Open(sampler.Stream{Phase: sampler.PhaseImport, Kind: sampler.KindCandidates, Chain: 1, Description: string(description)})
	if err != nil {
		return err
	}
	_, unfitted := m.Distance.(sampler.LearnedDistance)
	none := math.NaN()
	var index int64
	read, err := each(ctx, f.Path, parameters, m, func(s simulation) error {
		index++
		if index <= stream.Last {
			return nil
		}
		r := sampler.Record{
			ID: stream.ID.At(index), Theta: s.theta, Seed: sampler.UnknownSeed, Status: s.Status, Message: s.Message,
			W: none, Bound: none, Factor: none, H: none, Weight: none, Acceptance: none, Distance: none,
		}
		if s.Status == sampler.StatusOK {
			r.Output = s.Output
			if !unfitted {
				r.Distance = m.Distance.From(s.Output)
			}
		}
		return store.Append([]sampler.Record{r})
	})
	if err == nil && read.SHA256 != f.SHA256 {
		err = badinput.Errorf("%s changed while it was being read; import it again", f.Path)
	}
	return err
}

// each visits the table's simulations, and returns all of its description but the path.
func each(ctx context.Context, path string, parameters []sampler.Parameter, m sampler.Model, visit func(simulation) error) (f File, err error) {
	file, err := datafile.Open(path) // no pipe, since the table is read twice
	if err != nil {
		return f, badinput.Mark(err)
	}
	defer file.Close()
	hash := sha256.New()
	r, err := newReader(io.TeeReader(file, hash), parameters, *m.Observed)
	for err == nil {
		var s simulation
		if s, err = r.next(); err != nil {
			break
		}
		if s.unkept != nil {
			if s.Result, err = s.unkept.derive(ctx, s.theta, m); err != nil {
				break
			}
		}
		s.Measure(tabular.Sized(len(m.Observed.Values)))
		f.Simulations++
		if s.Status != sampler.StatusOK {
			f.Failed++
		}
		if err := errors.Join(visit(s), ctx.Err()); err != nil {
			return f, err
		}
	}
	if !errors.Is(err, io.EOF) {
		return f, badinput.Mark(fmt.Errorf("%s: %w", path, err))
	}
	f.SHA256, f.Screened = hex.EncodeToString(hash.Sum(nil)), r.screened
	return f, nil
}

// derive trusts the problem to be the one that was exported only if it gives the same distance.
func (u unkept) derive(ctx context.Context, theta []float64, m sampler.Model) (result sampler.Result, err error) {
	_, unfitted := m.Distance.(sampler.LearnedDistance)
	if m.Replay != nil && u.seed >= 1 && u.seed <= math.MaxInt32 && !unfitted {
		if result, err = m.Replay.Simulate(ctx, theta, int32(u.seed)); err != nil {
			return result, err
		}
		result.Measure(m.Distance)
		if math.Abs(result.Distance-u.distance) <= 1e-9*u.distance {
			return sampler.Result{Output: result.Output}, nil
		}
	}
	return result, fmt.Errorf("line %d: the simulation has no output, and this problem does not give it again from its seed. "+
		`Export it with --outputs; a command's run needs model.keep_outputs = "all"`, u.line)
}
