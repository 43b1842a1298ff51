package report

import (
	"context"
	"fmt"
	"math"

	"abcdb/internal/output/verdict"
)

// checks has the figures behind the verdict.
func (r *report) checks(context.Context) (*section, error) {
	if len(r.run.Checks) == 0 {
		return nil, nil
	}
	s := &section{ID: "checks", Title: "Stored checks", Table: &grid{Header: []cell{text("Check"), text("Measure"), {Text: "Value"}, text("Result")}}}
	for _, c := range r.run.Checks {
		name, state, value := c.Name, verdict.Failed, fmt.Sprintf("%.3g", c.Value)
		if c.Parameter != "" {
			name += " of " + c.Parameter
		}
		if c.Passed {
			state = verdict.Passed
		}
		if !(math.Abs(c.Value) < 100) {
			value = rounded(c.Value, 1)
		}
		s.Table.Rows = append(s.Table.Rows, []cell{text(name), text(verdict.Measure(c.Name)), judged(value, !c.Passed), text(string(state))})
	}
	return s, nil
}
