package report

import (
	"context"
	"fmt"
	"slices"

	"abcdb/internal/base/words"
	"abcdb/internal/output/runsql"
)

func (r *report) failures(ctx context.Context) (*section, error) {
	total, failed := r.run.Simulations()
	if failed == 0 {
		return nil, nil
	}
	type kind struct {
		count           int64
		status, message string
	}
	// Messages that begin alike are taken for one kind.
	kinds, err := runsql.All(ctx, r.db, r.run.ID, func(k *kind) []any { return []any{&k.count, &k.status, &k.message} }, `
		SELECT count(*), status, coalesce(min(iif(length(message) > 700, substr(message, 1, 200) || ' … ' || substr(message, -500), message)), '')
		FROM simulations WHERE status <> 'ok' AND phase NOT IN ('predict', 'import')
		GROUP BY status, substr(message, 1, 24) ORDER BY 1 DESC, 2, 3 LIMIT 8`)
	s := &section{
		ID: "failures", Title: "Failures",
		Text: []string{fmt.Sprintf("%s of %s simulations failed, and counted as rejections. These are the commonest kinds, each with one of its messages.",
			words.Count(failed), words.Count(total))},
		Table: &grid{Header: slices.Concat(cells("Simulations"), []cell{text("Status"), text("Message")})},
	}
	for _, k := range kinds {
		s.Table.Rows = append(s.Table.Rows, []cell{{Text: words.Count(k.count)}, text(k.status), {Text: k.message, Class: "message"}})
	}
	return s, err
}
