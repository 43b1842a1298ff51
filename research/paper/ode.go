package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
)

// An odeTolerance is a part of the paper's Table 2.
type odeTolerance struct {
	epsilon float64
	// multiple scales the proposal. The paper gives none, so it is set to match
	// the acceptance rate of the paper's OejMCMC.
	multiple float64
	oej, ej  published
}

var (
	odeWide = odeTolerance{4.8, 1.55,
		published{"", "100,000", "39,965", "0", "0.0207", "0.0171"}, published{"", "52,719", "39,549", "0.7821", "0.0194", "0.0216"}}
	odeMain = odeTolerance{4.5, 1,
		published{"", "100,000", "37,691", "0", "0.0244", "0.0259"}, published{"", "55,116", "38,017", "0.7241", "0.0226", "0.0216"}}
	odeNarrow = odeTolerance{4.1, 0.26,
		published{"", "100,000", "37,672", "0", "0.0418", "0.0452"}, published{"", "76,538", "38,218", "0.3798", "0.0427", "0.0360"}}
	odeNarrowest = odeTolerance{4.05, 0.135,
		published{"", "100,000", "39,861", "0", "0.0445", "0.0533"}, published{"", "85,325", "39,897", "0.2442", "0.0428", "0.0420"}}
)

var table1 = []struct {
	a     float64
	paper published
}{
	{0.5, published{"", "40,039", "36,170", "0.9394", "0.2071", "0.1922"}},
	{0.2, published{"", "47,550", "37,574", "0.8402", "0.0541", "0.0459"}},
	{0.1, published{"", "51,398", "37,572", "0.7785", "0.0374", "0.0426"}},
	{0.05, odeMain.ej},
	{0.01, published{"", "60,464", "37,593", "0.6335", "0.0273", "0.0194"}},
}

// paperQuantile is the level of h that the paper settles on.
const paperQuantile = 0.05

func (l *lab) ode(ctx context.Context) error {
	p, err := l.load("ode", 100_000)
	if err != nil {
		return err
	}
	reference, err := rejectODE(ctx, p, odeWide.epsilon, l.scale)
	if err != nil {
		return err
	}
	cells := func(r *result, paper published) []string {
		return slices.Concat([]string{r.label, r.simCell(paper), r.accCell(paper), r.effCell(paper)}, r.l1Cells(reference.marginals(r.Epsilon), paper))
	}
	columns := []string{"method", "N_sim", "N_acc", "Eff", "L1(θ₁)", "L1(θ₂)", "noise"}

	byQuantile := study.NewTable("Table 1: the ODE at ε = 4.5, by the level a of h", append([]string{"a"}, columns...)...)
	for _, v := range []variant{ejMCMCPlain, ejMCMCDefault} {
		for _, row := range table1 {
			if !v.plain {
				row.paper = published{}
			}
			r, err := l.sampleODE(ctx, p, v, odeMain, row.a)
			if err != nil {
				return err
			}
			byQuantile.Add(append([]string{fmt.Sprint(row.a)}, cells(r, row.paper)...)...)
		}
	}

	byTolerance := study.NewTable("Table 2: the ODE by ε", append([]string{"ε"}, columns...)...)
	for _, t := range []odeTolerance{odeWide, odeMain, odeNarrow, odeNarrowest} {
		papers := map[variant]published{oejMCMC: t.oej, ejMCMCPlain: t.ej}
		for _, v := range []variant{oejMCMC, ejMCMCPlain, ejMCMCDefault} {
			r, err := l.sampleODE(ctx, p, v, t, paperQuantile)
			if err != nil {
				return err
			}
			byTolerance.Add(append([]string{fmt.Sprint(t.epsilon)}, cells(r, papers[v])...)...)
		}
	}
	return cmp.Or(byQuantile.Print(l.out), byTolerance.Print(l.out))
}

func (l *lab) sampleODE(ctx context.Context, p problem.Problem, v variant, t odeTolerance, a float64) (*result, error) {
	s, m := &p.Settings, t.multiple
	s.Epsilon, s.Surrogate.Quantile = t.epsilon, a
	s.Proposal = [][]float64{{0.002345 * m, -0.002485 * m}, {-0.002485 * m, 0.003349 * m}}
	group := fmt.Sprint("ode-", t.epsilon)
	if a != paperQuantile {
		group += fmt.Sprint("-a", a)
	}
	return l.sample(ctx, group, v, p, 0)
}
