package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"time"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/runsql"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

// A lab makes the runs of the experiments.
type lab struct {
	options
	db            *db.DB
	out, progress io.Writer
	// finished has the runs by name, since some appear in several tables.
	finished map[string]*result
}

// A variant is a method, with either the paper's plain GP or our default one.
type variant struct {
	label, slug string
	method      sampler.Method
	plain       bool
}

var (
	oejMCMC       = variant{"OejMCMC", "oejmcmc", sampler.OejMCMC, false}
	ejMCMCPlain   = variant{"ejMCMC, plain GP", "ejmcmc-plain", sampler.EjMCMC, true}
	ejMCMCDefault = variant{"ejMCMC, our GP", "ejmcmc", sampler.EjMCMC, false}
	daMCMC        = variant{"DAMCMC", "damcmc", sampler.DAMCMC, false}
	gpABC         = variant{"GP-ABC", "gpabc", sampler.GPABC, true}
	ejASMCPlain   = variant{"ejASMC, plain GP", "ejasmc-plain", sampler.EjASMC, true}
	ejASMCDefault = variant{"ejASMC, our GP", "ejasmc", sampler.EjASMC, false}
	aSMC          = variant{"ASMC, no GP", "asmc", sampler.ASMC, false}
)

// A result is a run with the figures of its sampling phase.
type result struct {
	study.Run
	variant
	source    *problem.Problem
	counts    db.Counts
	marginals []posterior.Marginal
	cpu       time.Duration
}

func (l *lab) scaled(n int64) int64 { return max(int64(math.Round(l.scale*float64(n))), 100) }

// load sets an example up as the paper runs it: one chain, which starts in the
// pilot's posterior.
func (l *lab) load(example string, iterations int64, overrides ...problem.Override) (problem.Problem, error) {
	p, err := problem.Load(example, overrides)
	if err != nil {
		return problem.Problem{}, err
	}
	s := &p.Settings
	s.Seed, s.KeepOutputs = l.seed, sampler.KeepNone
	s.Chains, s.Warmup, s.Iterations = 1, 0, l.scaled(iterations)
	return *p, nil
}

// sample runs a variant under the name "group-slug", unless that is done.
func (l *lab) sample(ctx context.Context, group string, v variant, p problem.Problem, donor int64) (*result, error) {
	name := group + "-" + v.slug
	if r := l.finished[name]; r != nil {
		return r, nil
	}
	p.Settings.Method = v.method
	if v.plain {
		p.Settings.Surrogate.Focus, p.Settings.Surrogate.MaxLoss = false, 1
	}
	before := cpuTime()
	id, err := study.Sample(ctx, l.db, name, &p, donor, runtime.GOMAXPROCS(0))
	r := &result{variant: v, source: &p, cpu: cpuTime() - before}
	if err == nil {
		r.Run, err = study.Load(ctx, l.db, id)
	}
	if err != nil {
		return nil, fmt.Errorf("run %s: %w", name, err)
	}
	if r.Sample.Draws == 0 {
		return nil, fmt.Errorf("run %s has no draws. %s", name, r.Message)
	}
	r.counts, r.marginals = r.Counts(sampler.PhaseSample), r.Marginals()
	fmt.Fprintf(l.progress, "%s: %s, %.1f CPU s\n", name, r.StopReason, r.cpu.Seconds())
	l.finished[name] = r
	return r, nil
}

// costCells gives N_pre, N_sim, N_acc, Eff, ESS and the mass lost. N_pre counts
// the GP's predictions, or DAMCMC's cheap simulations.
func (l *lab) costCells(ctx context.Context, r *result, paper published) ([]string, error) {
	n, err := runsql.Column[int64](ctx, l.db, r.ID, "SELECT n_pre FROM efficiency")
	if err != nil {
		return nil, err
	}
	loss, err := l.loss(ctx, r)
	return []string{beside(words.Count(n[0]), paper.pre), r.simCell(paper), r.accCell(paper), r.effCell(paper), r.essCell(), loss}, err
}

// loss audits a run that screens, and writes the share of the posterior that its
// GP removed.
func (l *lab) loss(ctx context.Context, r *result) (text string, err error) {
	if r.method.Traits().Surrogate != sampler.Cuts {
		return "", nil
	}
	model, err := r.source.Open()
	if err != nil {
		return "", err
	}
	defer func() { err = cmp.Or(err, model.Close()) }()
	run, err := l.db.Resume(ctx, r.ID)
	if err != nil {
		return "", err
	}
	a, err := run.Audit(ctx, model.Model, runtime.GOMAXPROCS(0), l.scaled(20_000))
	err = cmp.Or(err, run.Close())
	if err != nil || math.IsNaN(a.Lost) {
		return "unknown", err
	}
	return fmt.Sprintf("%.1f%%, %.1f to %.1f", 100*a.Lost, 100*a.Lower, 100*a.Upper), nil
}
