package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
	"abcdb/sampler"
)

// A layout has the columns of a view that stand before and after the parameters.
type layout struct {
	view          string
	before, after []string
}

var (
	proposals = layout{"proposals",
		[]string{"phase", "kind", "chain", "iteration", "outcome", "h", "distance", "surrogate_version"},
		[]string{"w", "bound_prior", "bound_surrogate", "bound_accept", "weight", "epsilon"}}
	simulations = layout{`(SELECT *, simulation_id & 0xffffffff AS iteration,
		(SELECT rule FROM streams WHERE stream_id = simulation_id >> 32) AS rule FROM simulations)`,
		[]string{"seed", "status", "distance", "seconds"},
		[]string{"phase", "kind", "chain", "iteration", "simulation_id", "message", "output"}}
	trainingPoints = layout{"training_points", []string{"surrogate_version", "distance"}, []string{"simulation_id"}}
)

// with adds the columns that only some methods fill.
func (l layout) with(before, after []string) layout {
	return layout{l.view, slices.Concat(l.before, before), slices.Concat(l.after, after)}
}

// header gives way to parameters: beside one named h, ours becomes .h.
func (l layout) header(parameters []string) []string {
	ours := func(columns []string) (names []string) {
		for _, name := range columns {
			if slices.ContainsFunc(parameters, func(p string) bool { return strings.EqualFold(p, name) }) {
				name = "." + name
			}
			names = append(names, name)
		}
		return names
	}
	return slices.Concat(ours(l.before), parameters, ours(l.after))
}

func (l layout) query(parameters int) string {
	columns := slices.Concat(l.before, []string{runsql.ThetaColumns(parameters)}, l.after)
	return "SELECT " + strings.Join(columns, ", ") + " FROM " + l.view + " WHERE run_id = ?"
}

// Proposals writes every proposal, by phase, chain and iteration.
func (j Job) Proposals(ctx context.Context, out io.Writer) error {
	input := methods.Of(j.Run.Problem.Settings.Method).Input
	l := proposals.with(append(input.Columns(), input.Proposals...), nil)
	return j.write(ctx, out, l, j.byStream(l), nil)
}

// Simulations writes every simulation, by phase, chain and iteration. A
// simulator that is not nil gives again the outputs that were not kept.
func (j Job) Simulations(ctx context.Context, out io.Writer, again sampler.Simulator) error {
	input := methods.Of(j.Run.Problem.Settings.Method).Input
	l, err := j.markingGaps(ctx, simulations.with(input.Columns(), input.Simulations))
	if err != nil {
		return err
	}
	n := len(j.Run.Problem.Parameters)
	outputColumn := len(l.before) + n + slices.Index(l.after, "output")
	return j.write(ctx, out, l, j.byStream(l), func(cells []table.Cell) error {
		seed, status, output := cells[0], cells[1], &cells[outputColumn]
		if again == nil || !output.Missing() || seed.Missing() || status != table.Text(sampler.StatusOK.String()) {
			return nil
		}
		result, err := again.Simulate(ctx, numeric.Map(cells[len(l.before):][:n], table.Cell.Number), int32(seed.Number()))
		*output = outputCell(result.Output)
		return err
	})
}

// markingGaps adds a column if the run was cut short while simulations were under
// way. Those that overtook them are the fast ones, so an import, like refine, takes
// a stream only as far as its gaps are too few to matter.
func (j Job) markingGaps(ctx context.Context, l layout) (layout, error) {
	var beyond []string
	for _, s := range j.Run.Streams {
		if s.Last <= s.Records || s.Kind == sampler.KindAhead {
			continue
		}
		fair, err := runsql.Column[int64](ctx, j.DB, j.Run.ID, `SELECT coalesce(max(place), 0) FROM
			(SELECT id - ?1 AS place, row_number() OVER (ORDER BY id) AS records FROM log WHERE id > ?1 AND id <= ?2)
			WHERE (place - records) * ?3 <= place`, int64(s.ID.At(0)), int64(s.ID.At(s.Last)), tabular.RecordsForAGap)
		if err != nil {
			return l, err
		}
		beyond = append(beyond, fmt.Sprintf("(%d, %d)", s.ID.At(fair[0]+1), (s.ID+1).At(0)-1))
	}
	if beyond != nil {
		l.view = fmt.Sprintf("(SELECT *, EXISTS (SELECT 1 FROM (VALUES %s) WHERE simulation_id BETWEEN column1 AND column2) AS beyond_gap FROM %s)",
			strings.Join(beyond, ", "), l.view)
		l.after = slices.Concat(l.after, []string{"beyond_gap"})
	}
	return l, nil
}

// outputCell writes an output as the database keeps it: as a JSON array.
func outputCell(output []float64) table.Cell {
	text := []byte{'['}
	for i, v := range output {
		if i > 0 {
			text = append(text, ',')
		}
		text = table.AppendExact(text, v)
	}
	return table.Text(string(append(text, ']')))
}

// TrainingPoints writes the simulations that the surrogate learned from.
func (j Job) TrainingPoints(ctx context.Context, out io.Writer) error {
	query := trainingPoints.query(len(j.names())) + " ORDER BY surrogate_version, simulation_id"
	return j.write(ctx, out, trainingPoints, []db.Query{{SQL: query, Args: []any{j.Run.ID}}}, nil)
}

var phases = []sampler.Phase{sampler.PhaseImport, sampler.PhasePilot, sampler.PhaseWarmup, sampler.PhaseSample, sampler.PhaseAudit, sampler.PhasePredict}

// byStream reads one stream at a time, whose rows lie in order, so that
// nothing has to be sorted.
func (j Job) byStream(l layout) []db.Query {
	streams := slices.SortedFunc(slices.Values(j.Run.Streams), func(a, b sampler.Stream) int {
		return cmp.Or(
			slices.Index(phases, a.Phase)-slices.Index(phases, b.Phase),
			cmp.Compare(b.Kind, a.Kind), // the start and prior draws come first
			a.Chain-b.Chain)
	})
	query := l.query(len(j.names())) + " AND phase = ? AND kind = ? AND chain = ?"
	return numeric.Map(streams, func(s sampler.Stream) db.Query {
		return db.Query{SQL: query, Args: []any{j.Run.ID, s.Phase, s.Kind, s.Chain}}
	})
}

// write prints the rows of the queries as one table. If given, complete may fill in a row first.
func (j Job) write(ctx context.Context, out io.Writer, l layout, queries []db.Query, complete func([]table.Cell) error) error {
	w := table.New(out, j.Format, l.header(j.names())...)
	visit := w.Row
	if complete != nil {
		visit = func(cells ...table.Cell) error {
			if err := complete(cells); err != nil {
				return err
			}
			return w.Row(cells...)
		}
	}
	for _, q := range queries {
		rows, err := j.DB.Query(ctx, q)
		if err != nil {
			return err
		}
		if err := cmp.Or(table.Each(rows, visit), rows.Close()); err != nil {
			return err
		}
	}
	return w.Close()
}
