package db

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"golang.org/x/sync/errgroup"

	"abcdb/sampler"
)

// A stretch is some iterations of one chain: those after one, up to another.
type stretch struct {
	chain        sampler.Stream
	after, until int64
	// Once read is closed, each fetched draw has its iteration, its state and a row of values.
	read               chan struct{}
	iterations, states []int64
	values             []float64
}

// chainDraws gives the rows of the view "states". It fetches several stretches at
// once, and with no thinning only the iterations at which a chain moves.
func (d *DB) chainDraws(ctx context.Context, run RunInfo, thin int64, visit func(Draw) error) error {
	const valuesPerStretch, ahead = 1 << 15, 2
	streams, err := d.readStreams(ctx, run.ID)
	if err != nil {
		return err
	}
	lent := newDraw(run)
	thin = min(thin, 1<<32) // longer than any chain
	length := thin * int64(valuesPerStretch/(2+len(lent.Theta)+len(lent.Derived)))

	ctx, stop := context.WithCancel(ctx)
	group, fetching := errgroup.WithContext(ctx)
	defer func() { stop(); _ = group.Wait() }() // what is fetched ahead is of no use after an error
	queued := make(chan *stretch, ahead)
	group.Go(func() error {
		defer close(queued)
		for _, chain := range streams {
			for after := int64(0); chain.Draws == sampler.ReadStates && after < chain.Last; after += length {
				s := &stretch{chain: chain, after: after, until: min(after+length, chain.Last), read: make(chan struct{})}
				select {
				case queued <- s:
					group.Go(func() error { return d.fetch(fetching, run, thin, s) })
				case <-fetching.Done():
					return fetching.Err()
				}
			}
		}
		return nil
	})
	for s := range queued {
		select {
		case <-s.read:
		case <-fetching.Done():
			return cmp.Or(group.Wait(), ctx.Err())
		}
		if err := s.visit(thin, lent, visit); err != nil {
			return err
		}
	}
	return group.Wait()
}

func (d *DB) fetch(ctx context.Context, run RunInfo, thin int64, s *stretch) error {
	wanted := `(l.id - ?1) % ?3 = 0`
	if thin == 1 {
		wanted = `(l.outcome = 5 OR l.id = ?1)`
	}
	var id, state sampler.ID
	values := make([]float64, len(run.Problem.Parameters)+len(run.Problem.Derived))
	targets := slices.Concat([]any{whole(&id), whole(&state)}, numbers(values))
	err := each(ctx, d.reader, func(rows *sql.Rows) error {
		err := rows.Scan(targets...)
		s.iterations, s.states = append(s.iterations, id.Index()), append(s.states, int64(state))
		s.values = append(s.values, values...)
		return err
	}, `SELECT id, state_id, `+valueColumns(run.Problem)+` FROM (
		SELECT ?4 AS run_id, l.id, t.id AS state_id, `+thetaColumns(len(run.Problem.Parameters))+`
		FROM (SELECT id, outcome, back FROM log) l
		CROSS JOIN log t ON t.id = CASE l.outcome WHEN 5 THEN l.id ELSE l.id - l.back END
		WHERE l.id BETWEEN ?1 AND ?2 AND `+wanted+`) AS states`,
		int64(s.chain.ID.At(s.after+1)), int64(s.chain.ID.At(s.until)), thin, run.ID)
	if err == nil {
		close(s.read)
	}
	return err
}

// visit repeats each fetched draw up to the next one.
func (s *stretch) visit(thin int64, lent Draw, visit func(Draw) error) error {
	lent.Chain, lent.Weight = s.chain.Chain, 1
	width := len(lent.Theta) + len(lent.Derived)
	for i, first := range s.iterations {
		next := s.until + 1
		if i+1 < len(s.iterations) {
			next = s.iterations[i+1]
		}
		for lent.Iteration, lent.State = first, s.states[i]; lent.Iteration < next; lent.Iteration += thin {
			values := s.values[i*width:]
			copy(lent.Derived, values[copy(lent.Theta, values):])
			if err := visit(lent); err != nil {
				return err
			}
		}
	}
	return nil
}
