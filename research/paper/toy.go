package main

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

func (l *lab) toy(ctx context.Context) error {
	p, err := l.load("toy", 100_000)
	if err != nil {
		return err
	}
	walk, emulated := p, p
	walk.Settings.Proposal = [][]float64{{0.3 * 0.3}}
	// GP-ABC's chain only reads off a density, so it may use our tuned moves.
	emulated.Settings.Warmup = sampler.Defaults().Warmup
	large := emulated
	large.Settings.Surrogate.Training = l.scaled(100_000)

	truth := toyPosterior(p.Data().Values[0], p.Settings.Epsilon)
	valley := func(m posterior.Marginal) string { return decimal(m.Below(1) - m.Below(0)) }
	t := study.NewTable("The toy model", "method", "N_sim", "Eff", "L1", "noise", "mass in (0, 1)")
	t.Add("closed form", "", "", "", "", valley(truth))
	for _, row := range []struct {
		variant
		settings sampler.Settings
		paper    published
	}{
		{oejMCMC, walk.Settings, published{l1First: "0.0748"}},
		{ejMCMCPlain, walk.Settings, published{l1First: "0.0559"}},
		{ejMCMCDefault, walk.Settings, published{}},
		{variant{"GP-ABC₁", "gpabc1", sampler.GPABC, true}, emulated.Settings, published{}},
		{variant{"GP-ABC₂", "gpabc2", sampler.GPABC, true}, large.Settings, published{}},
	} {
		p.Settings = row.settings
		r, err := l.sample(ctx, "toy", row.variant, p, 0)
		if err != nil {
			return err
		}
		sim, eff := r.simCell(row.paper), r.effCell(row.paper)
		if r.method.Traits().Surrogate == sampler.Emulates {
			sim, eff = "", ""
		}
		l1 := r.l1Cells([]posterior.Marginal{truth}, row.paper)
		t.Add(r.label, sim, eff, l1[0], l1[1], valley(r.marginals[0]))
	}
	return t.Print(l.out)
}

// toyPosterior is the chance that the mixture falls within epsilon of y, over
// the uniform prior.
func toyPosterior(y, epsilon float64) posterior.Marginal {
	thetas := floats.Span(make([]float64, 120_001), -6, 6)
	masses := make([]float64, len(thetas))
	for i, theta := range thetas {
		for _, mean := range []float64{theta + 2, theta - 1} {
			component := distuv.Normal{Mu: mean, Sigma: math.Sqrt(0.6)}
			masses[i] += component.CDF(y+epsilon) - component.CDF(y-epsilon)
		}
	}
	return posterior.Tabulated(thetas, masses)
}
