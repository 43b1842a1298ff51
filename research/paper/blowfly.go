package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
)

// blowflyMultiple of the pilot's covariance within ε is the proposal. The paper
// gives none; on the real counts this one has about its acceptance rate.
const blowflyMultiple = 2.6

var blowflyRivals = []variant{oejMCMC, ejMCMCPlain, ejMCMCDefault, daMCMC}

var blowflyPublished = map[variant]published{
	oejMCMC:     {sim: "291,250", acc: "about 82,000", eff: "0.4991"},
	ejMCMCPlain: {sim: "110,564", acc: "about 82,000", eff: "0.9309"},
	daMCMC:      {pre: "500,000", sim: "82,692", acc: "66,028"},
}

func (l *lab) loadBlowfly() (problem.Problem, error) {
	var overrides []problem.Override
	if l.counts != "" {
		overrides = []problem.Override{{Flag: "-blowfly", Key: "model.observed", Value: l.counts, Path: true}}
	}
	return l.load("blowfly", 500_000, overrides...)
}

func (l *lab) blowflyTitle(topic string) string {
	if l.counts == "" {
		return "Blowflies, SYNTHETIC series (not the paper's data): " + topic
	}
	return "Blowflies: " + topic
}

func (l *lab) blowfly(ctx context.Context) error {
	p, err := l.loadBlowfly()
	if err != nil {
		return err
	}
	pilot, err := l.sharePilot(ctx, "blowfly", &p, 1, blowflyMultiple)
	if err != nil {
		return err
	}
	counts := study.NewTable(l.blowflyTitle("cost"), "method", "N_pre", "N_sim", "N_acc", "Eff", "ESS", "mass lost")
	shapes := study.NewTable(l.blowflyTitle("posteriors"), "method", "largest L1 from OejMCMC", "noise", "corr(ν, P)", "corr(ν, τ)", "corr(P, τ)")
	var baseline *result
	for _, v := range blowflyRivals {
		r, err := l.sample(ctx, "blowfly", v, p, pilot)
		if err != nil {
			return err
		}
		costs, err := l.costCells(ctx, r, blowflyPublished[v])
		if err != nil {
			return err
		}
		counts.Add(append([]string{r.label}, costs...)...)

		row := []string{r.label, "", ""}
		baseline = cmp.Or(baseline, r)
		if r != baseline {
			distance, noise := largestL1(r, baseline)
			row[1], row[2] = decimal(distance), decimal(noise)
		}
		shapes.Add(append(row, correlationCells(r)...)...)
	}
	return cmp.Or(counts.Print(l.out), shapes.Print(l.out))
}

func correlationCells(r *result) (cells []string) {
	values := func(name string) []float64 { return r.Sample.Values[slices.Index(r.source.Names(), name)] }
	for _, pair := range []struct{ x, y, paper string }{{"nu", "P", "0.264"}, {"nu", "tau", "-0.882"}, {"P", "tau", "-0.112"}} {
		if r.variant != ejMCMCPlain {
			pair.paper = ""
		}
		cells = append(cells, beside(decimal(stat.Correlation(values(pair.x), values(pair.y), r.Sample.Weights)), pair.paper))
	}
	return cells
}

// steps times the rivals as a finer solver makes the simulator dearer.
func (l *lab) steps(ctx context.Context) error {
	p, err := l.loadBlowfly()
	if err != nil {
		return err
	}
	p.Settings.Iterations = l.scaled(25_000)
	columns := []string{"step"}
	for _, v := range blowflyRivals {
		columns = append(columns, v.label)
	}
	t := study.NewTable(l.blowflyTitle(fmt.Sprintf("CPU seconds for %s iterations, by solver step", words.Count(p.Settings.Iterations))), columns...)
	for _, step := range []float64{0.1, 0.03, 0.01} {
		p, group, row := p, fmt.Sprint("step-", step), []string{fmt.Sprint(step)}
		p.Model.Step = step
		pilot, err := l.sharePilot(ctx, group, &p, 1, blowflyMultiple)
		if err != nil {
			return err
		}
		for _, v := range blowflyRivals {
			r, err := l.sample(ctx, group, v, p, pilot)
			if err != nil {
				return err
			}
			row = append(row, fmt.Sprintf("%.1f", r.cpu.Seconds()))
		}
		t.Add(row...)
	}
	return t.Print(l.out)
}
