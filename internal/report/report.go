// Package report writes one run as a page of plots and tables that needs no other
// file, no network and no script.
package report

import (
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"

	"golang.org/x/sync/errgroup"

	"abcdb/db"
	"abcdb/internal/posterior"
	"abcdb/internal/problem"
	"abcdb/internal/verdict"
	"abcdb/internal/words"
)

var (
	//go:embed page.html.tmpl
	pageSource string
	//go:embed style.css
	style string

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{"printable": words.Printable}).Parse(pageSource))
)

// A report holds what several sections draw on.
type report struct {
	db  *db.DB
	run db.RunInfo
	// problem is nil if a Go program started the run.
	problem   *problem.Problem
	sample    *posterior.Sample
	summary   posterior.Summary
	marginals []posterior.Marginal
	// proposals is an even selection from the sampling phase.
	proposals []proposal
}

// Write writes the page, whose foot names that version of abcdb. It starts no
// external simulator.
func Write(ctx context.Context, out io.Writer, d *db.DB, run db.RunInfo, version string) error {
	r, err := newReport(d, run)
	if err != nil {
		return err
	}
	// The two halves of the page share nothing that they load.
	var ofDraws, ofProposals []*section
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		if err = r.loadDraws(ctx); err == nil {
			ofDraws, err = build(ctx, r.summaryTable, r.marginalCharts, r.pairs, r.fit, r.traces)
		}
		return err
	})
	group.Go(func() (err error) {
		if r.proposals, err = r.readProposals(ctx); err == nil {
			ofProposals, err = build(ctx, r.tolerances, r.outcomes, r.surrogate, r.failures, r.rerun)
		}
		return err
	})
	if err := group.Wait(); err != nil {
		return err
	}
	lines, err := verdict.Run(context.WithoutCancel(ctx), d, run, r.summary.Effective)
	if err != nil {
		return err
	}
	return pageTemplate.Execute(out, page{
		Title: r.title(), Facts: r.facts(), Verdict: lines, Warnings: r.summary.Warnings,
		Sections: append(ofDraws, ofProposals...), Version: version, Style: template.CSS(style),
	})
}

func newReport(d *db.DB, run db.RunInfo) (r *report, err error) {
	r = &report{db: d, run: run}
	if len(run.Source) > 0 {
		r.problem, err = problem.Restore(run.Problem, run.Source)
	}
	return r, err
}

// build leaves out the nil of a section that has nothing to show.
func build(ctx context.Context, builders ...func(context.Context) (*section, error)) (sections []*section, err error) {
	for _, builder := range builders {
		s, err := builder(ctx)
		if err != nil {
			return nil, err
		}
		if s != nil {
			sections = append(sections, s)
		}
	}
	return sections, nil
}

func (r *report) loadDraws(ctx context.Context) (err error) {
	// Beyond this, more draws change nothing that a reader could see.
	const mostDraws = 2_000_000
	if r.sample, err = posterior.Load(ctx, r.db, r.run, posterior.Options{MaxDraws: mostDraws}); err != nil {
		return err
	}
	if r.summary, err = r.sample.Summarize(ctx, r.db, r.run, ""); err != nil {
		return err
	}
	for p := 0; p < r.plotted() && r.sample.Draws > 0 && ctx.Err() == nil; p++ {
		r.marginals = append(r.marginals, r.sample.Marginal(p))
	}
	return ctx.Err()
}

// plotted is the number of parameters that get charts.
func (r *report) plotted() int {
	const most = 40
	return min(len(r.run.Problem.Parameters), most)
}

func (r *report) title() string {
	title := fmt.Sprint("Run ", r.run.ID)
	if r.run.Name != "" {
		title = r.run.Name
	}
	if name := r.problemName(); name != "" {
		title += ": " + name
	}
	return title
}
