package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"abcdb/research/internal/study"
	"abcdb/sampler"
)

type scenario struct {
	name string
	// reach is the paper's ratio of the distance that shapes the proposal to ε.
	reach   float64
	oej, ej published
}

var scenarios = []scenario{
	{"D1", 0.05 / 0.03, published{sim: "124,054", acc: "10,574", eff: "0.7681"}, published{pre: "123,418", sim: "91,580", acc: "10,568", eff: "0.8345"}},
	{"D2", 0.05 / 0.03, published{sim: "120,423", acc: "7,566", eff: "0.7708"}, published{pre: "120,367", sim: "73,632", acc: "7,935", eff: "0.8665"}},
	{"D3", 0.06 / 0.05, published{sim: "299,656", acc: "23,185", eff: "0.4202"}, published{pre: "298,229", sim: "271,459", acc: "20,045", eff: "0.4762"}},
}

// trueRates made the bundled data: c1 to c8, and D3's sigma.
var trueRates = []float64{0.1, 0.7, 0.35, 0.2, 0.1, 0.9, 0.3, 0.1, 2.236}

type sdeTables struct{ counts, agreement, accuracy *study.Table }

func (l *lab) sde(ctx context.Context) error {
	t := sdeTables{
		study.NewTable("Table 3: the SDE", "data", "ε", "method", "N_pre", "N_sim", "N_acc", "Eff", "ESS", "mass lost"),
		study.NewTable("The SDE: ejMCMC against OejMCMC with the same proposal",
			"data", "method", "share of OejMCMC's N_sim", "simulates less", "largest gap", "in", "bound", "all within bounds"),
		study.NewTable("The SDE: GP-ABC against MCMC", "data", "method", "largest L1 from OejMCMC", "noise", "true values outside the 95% interval"),
	}
	for _, s := range scenarios {
		if err := l.scenario(ctx, s, t); err != nil {
			return err
		}
	}
	return cmp.Or(t.counts.Print(l.out), t.agreement.Print(l.out), t.accuracy.Print(l.out))
}

func (l *lab) scenario(ctx context.Context, s scenario, t sdeTables) error {
	group := strings.ToLower(s.name)
	p, err := l.load("autoreg-"+group, 500_000)
	if err != nil {
		return err
	}
	p.Settings.EpsilonQuantile = 0.01 // for all three, which these long chains can afford
	pilot, err := l.sharePilot(ctx, group, &p, s.reach, 1)
	if err != nil {
		return err
	}
	// The bound on the gaps is for independent chains.
	independent := p
	independent.Settings.Seed++
	baseline, err := l.sample(ctx, group, oejMCMC, independent, pilot)
	if err != nil {
		return err
	}
	if err := l.addCounts(ctx, t.counts, s, baseline, s.oej); err != nil {
		return err
	}
	t.accuracy.Add(s.name, baseline.label, "", "", missedRates(baseline))
	addAccuracy := func(r *result) {
		distance, noise := largestL1(r, baseline)
		t.accuracy.Add(s.name, r.label, decimal(distance), decimal(noise), missedRates(r))
	}

	for _, v := range []variant{ejMCMCPlain, ejMCMCDefault} {
		r, err := l.sample(ctx, group, v, p, pilot)
		if err != nil {
			return err
		}
		if err := l.addCounts(ctx, t.counts, s, r, map[variant]published{ejMCMCPlain: s.ej}[v]); err != nil {
			return err
		}
		// The plain GP has no guard, and is held to the allowance of ours.
		g, agree := compareMarginals(r.marginals, baseline.marginals, p.Settings.Surrogate.MaxLoss)
		share := float64(r.counts.Simulated) / float64(baseline.counts.Simulated)
		t.agreement.Add(s.name, r.label, decimal(share), yesOrNo(share < 1), decimal(g.size), p.Names()[g.parameter], decimal(g.bound), yesOrNo(agree))
		addAccuracy(r)
	}

	p.Settings.Proposal, p.Settings.Warmup, p.Settings.Iterations = nil, sampler.Defaults().Warmup, l.scaled(100_000)
	emulated, err := l.sample(ctx, group, gpABC, p, pilot)
	if err == nil {
		addAccuracy(emulated)
	}
	return err
}

func (l *lab) addCounts(ctx context.Context, t *study.Table, s scenario, r *result, paper published) error {
	costs, err := l.costCells(ctx, r, paper)
	t.Add(append([]string{s.name, fmt.Sprintf("%.3g", r.Epsilon), r.label}, costs...)...)
	return err
}

func missedRates(r *result) string {
	var missed []string
	for i, m := range r.marginals {
		if trueRates[i] < m.Quantile(0.025) || trueRates[i] > m.Quantile(0.975) {
			missed = append(missed, r.Problem.Parameters[i].Name)
		}
	}
	return cmp.Or(strings.Join(missed, ", "), "none")
}
