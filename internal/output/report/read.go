package report

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
	"abcdb/sampler"
)

// A proposal has what the surrogate predicted, and what its simulation gave: a
// distance, or a log likelihood. Both may be missing.
type proposal struct {
	outcome   string
	stream    sampler.StreamID
	h, result table.Cell
	theta     []float64
}

// readProposals takes a selection that is the same each time.
func (r *report) readProposals(ctx context.Context) ([]proposal, error) {
	const about = 20_000
	stride := r.run.Counts(sampler.PhaseSample).Proposals/about + 1
	result := cmp.Or(r.row.Input.Column, "distance")
	return runsql.All(ctx, r.db, r.run.ID, func(p *proposal) []any {
		return runsql.WithTheta(&p.theta, r.plotted(), &p.outcome, &p.stream, &p.h, &p.result)
	}, `SELECT outcome, proposal_id >> 32, h, `+result+`, `+runsql.ThetaColumns(r.plotted())+` FROM proposals WHERE phase = 'sample' AND (iteration + chain) % ? = 0`, stride)
}

// A logged is a row of the log. Its distance and its output may be missing.
type logged struct {
	id       int64
	distance table.Cell
	output   runsql.Numbers
}

// readPoints finds a column of the rows behind the sample's points, by state. It
// reads the log itself, since a start may be the simulation of another run.
func (r *report) readPoints(ctx context.Context, points []int, column string, target func(*logged) any) (map[int64]logged, error) {
	list, err := json.Marshal(numeric.Pick(r.sample.States, points))
	if err != nil {
		return nil, err
	}
	rows, err := runsql.All(ctx, r.db, r.run.ID, func(l *logged) []any { return []any{&l.id, target(l)} },
		`SELECT id, `+column+` FROM log LEFT JOIN log_details USING (id) WHERE id IN (SELECT value FROM json_each(?))`, string(list))
	found := map[int64]logged{}
	for _, l := range rows {
		found[l.id] = l
	}
	return found, err
}

// bundled returns a file of queries/ as a subquery.
func bundled(name string) string {
	return "(" + strings.TrimRight(runsql.Bundled()[name], ";\r\n") + ")"
}
