// Package report writes runs as a page of plots and tables that needs no other
// file, no network and no script.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/predict"
	"abcdb/internal/output/verdict"
)

var (
	//go:embed page.html.tmpl
	pageSource string
	//go:embed style.css
	style string

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"printable": words.Printable, "advice": words.ReadAdvice}).Parse(pageSource))
)

type builder func(context.Context) (*section, error)

// Write writes the page, whose foot names that version of abcdb. It starts no
// external simulator.
func Write(ctx context.Context, out io.Writer, d *db.DB, runs []Run, version string) error {
	if len(runs) > len(palette) {
		return badinput.Errorf("a report can tell at most %d runs apart", len(palette))
	}
	var all overlay
	p := page{Version: version, Style: template.CSS(style)}
	for k, run := range runs {
		r, err := newReport(ctx, d, run, palette[k])
		if err != nil {
			return err
		}
		findings, err1 := verdict.Judge(ctx, d, r.run, r.sample, r.summary.Rows, "")
		lines, err2 := verdict.Account(ctx, d, r.run, r.summary.Effective)
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		all, p.Runs = append(all, r), append(p.Runs, heading{r.label(), r.ink, r.facts(), findings, lines})
	}
	p.Title = all.title()
	for _, build := range all.builders() {
		s, err := build(ctx)
		if err != nil {
			return err
		}
		if s != nil { // it has something to show
			p.Sections = append(p.Sections, s)
		}
	}
	return pageTemplate.Execute(out, p)
}

// builders puts the answer first, then how far to trust it, and the machinery last.
func (o overlay) builders() []builder {
	builders := []builder{o.summaryTable}
	add := func(group overlay, several bool, each ...builder) {
		for _, build := range each {
			builders = append(builders, func(ctx context.Context) (*section, error) {
				s, err := build(ctx)
				if s != nil && several {
					s.ID, s.Title = fmt.Sprint(s.ID, "-", group[0].run.ID), s.Title+": "+group.labels()
				}
				return s, err
			})
		}
	}
	for _, r := range o {
		add(overlay{r}, len(o) > 1, r.modes)
	}
	groups := o.byData()
	for _, group := range groups {
		add(group, len(groups) > 1, group.fit)
	}
	for _, r := range o {
		add(overlay{r}, len(o) > 1, r.forecasts()...)
	}
	builders = append(builders, o.marginals, o.pairs)
	for _, r := range o {
		add(overlay{r}, len(o) > 1, r.chains, r.tolerance, r.generations, r.path, r.checks, r.failures, r.rerun)
	}
	for _, r := range o {
		add(overlay{r}, len(o) > 1, r.outcomes, r.surrogate)
	}
	return builders
}

func newReport(ctx context.Context, d *db.DB, shown Run, ink chart.Ink) (r *report, err error) {
	run := shown.RunInfo
	r = &report{db: d, run: run, row: methods.Of(run.Problem.Settings.Method), ink: ink, problem: shown.Problem}
	if r.problem != nil {
		r.title, r.data = r.problem.Title(), r.problem.Data()
	}
	if r.sample, err = posterior.Load(ctx, d, run, predict.Thinning); err != nil {
		return nil, err
	}
	if r.summary, err = r.sample.Summarize(ctx, d, run); err != nil {
		return nil, err
	}
	if r.sample.Draws > 0 {
		r.variables, r.predictions = r.chooseVariables(), predict.Current(run, r.sample)
	}
	r.proposals, err = r.readProposals(ctx)
	return r, err
}

func (o overlay) title() string {
	name := o[0].title
	for _, r := range o {
		if name == "" || name == r.name() || r.title != name {
			return o.labels()
		}
	}
	return o.labels() + ": " + name
}
