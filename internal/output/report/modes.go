package report

import (
	"context"
	"fmt"

	"abcdb/internal/base/words"
	"abcdb/internal/output/verdict"
)

// modes lists them, if there are several.
func (r *report) modes(context.Context) (*section, error) {
	several := verdict.SeveralModes(r.run)
	if several == "" {
		return nil, nil
	}
	s := &section{
		ID: "modes", Title: "Modes", Text: []string{several + " Each row has one mode's share of the posterior, and the means and standard deviations within it."},
		Table: &grid{Header: cells("Mode", "Mass")},
	}
	for _, p := range r.run.Problem.Parameters[:r.plotted()] {
		s.Table.Header = append(s.Table.Header, cell{Text: p.Name})
	}
	for i, m := range r.run.Modes {
		row := cells(fmt.Sprint(i+1), words.Percent(m.Mass))
		for j := range r.plotted() {
			row = append(row, cell{Text: rounded(m.Mean[j], m.SD[j]/10) + " ± " + rounded(m.SD[j], m.SD[j]/10)})
		}
		s.Table.Rows = append(s.Table.Rows, row)
	}
	return s, nil
}
