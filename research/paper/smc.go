package main

import (
	"context"
	"fmt"
	"math"

	"abcdb/internal/base/words"
	"abcdb/internal/output/runsql"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

func (l *lab) smc(ctx context.Context) error {
	chain, err := l.load("ode", 100_000)
	if err != nil {
		return err
	}
	exact, err := exactODE(ctx, chain, int(max(400*math.Sqrt(min(l.scale, 1)), 60)))
	if err != nil {
		return err
	}
	p := chain
	s := &p.Settings
	s.Epsilon, s.Particles, s.Gamma = 0, int(l.scaled(2048)), 0.5
	s.Surrogate.Design = sampler.DesignSMC
	// The budget includes the pilot, which does not shrink with the scale.
	s.MaxSimulations = s.Surrogate.Training + max(l.scaled(50_000-s.Surrogate.Training), 10*int64(s.Particles))

	t := study.NewTable("ejASMC on the ODE, against the exact-likelihood posterior",
		"method", "simulations", "generations", "last ε", "Eff", "ESS", "L1(θ₁)", "L1(θ₂)", "mass lost")
	add := func(r *result, generations, epsilon string, paper published) error {
		loss, err := l.loss(ctx, r)
		total, _ := r.Simulations()
		l1 := r.l1Cells(exact, paper)
		t.Add(r.label, words.Count(total), generations, beside(decimal(r.Epsilon), epsilon), r.effCell(paper), r.essCell(), l1[0], l1[1], loss)
		return err
	}
	for _, row := range []struct {
		variant
		generations, epsilon string
		paper                published
	}{
		{ejASMCPlain, "54", "3.84", published{eff: "0.3820", l1First: "1.0626", l1Second: "1.0247"}},
		{variant: ejASMCDefault},
		{variant: aSMC},
	} {
		r, err := l.sample(ctx, "smc", row.variant, p, 0)
		if err != nil {
			return err
		}
		last, err := runsql.Column[int](ctx, l.db, r.ID, "SELECT max(generation) FROM generations WHERE phase = 'sample'")
		if err != nil {
			return err
		}
		if err := add(r, beside(fmt.Sprint(last[0]), row.generations), row.epsilon, row.paper); err != nil {
			return err
		}
	}
	for _, v := range []variant{oejMCMC, ejMCMCPlain} {
		r, err := l.sampleODE(ctx, chain, v, odeNarrowest, paperQuantile)
		if err != nil {
			return err
		}
		if err := add(r, "", "", published{}); err != nil {
			return err
		}
	}
	return t.Print(l.out)
}
