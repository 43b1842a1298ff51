package main

import (
	"compress/gzip"
	"context"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
)

// models runs problems whose outputs are long, and data that a model cannot give.
func (l *lab) models(ctx context.Context) (*study.Table, error) {
	table := study.NewTable("learned, with 5,000 simulations", "problem", "KS", "width over the truth", "support", "fit", "cost")
	for _, name := range []string{"moving-average", "g-and-k"} {
		r, err := l.run(ctx, name, "learned", "run", l.path("models", name), "--method", "learned", "--max-simulations", "5000")
		if err != nil {
			return nil, err
		}
		ks, widths, err := r.againstFile(l.path("models", name, "posterior.csv"))
		if err != nil {
			return nil, err
		}
		table.Add(name, ks, widths, r.check("support"), r.check("fit"), r.cost)
	}
	_, err := l.once("shifted.csv", func() (string, error) {
		text, err := os.ReadFile(l.path("sbibm", "gaussian_linear", "observed_1.csv"))
		if err != nil {
			return "", err
		}
		header, row, _ := strings.Cut(string(text), "\n")
		first, rest, _ := strings.Cut(row, ",")
		x, err := parseAll([]string{first})
		return fmt.Sprintf("%s\n%v,%s", header, x[0]+4, rest), err
	})
	if err != nil {
		return nil, err
	}
	r, err := l.run(ctx, "shifted", "learned", "run", l.path("sbibm", "gaussian_linear"), "--method", "learned", "--max-simulations", "5000",
		"--observed", filepath.Join(l.dir, "shifted.csv"))
	table.Add("gaussian_linear, with 4 added to x1", "", "", r.check("support"), r.check("fit"), r.cost)
	return table, err
}

// refine checks the width of ABC runs, and refines them with no new simulation.
func (l *lab) refine(ctx context.Context) (*study.Table, error) {
	table := study.NewTable("ejmcmc, then refine", "problem", "check width", "KS before", "KS after", "width over the truth", "support", "cost")
	quantile := []string{"--method", "ejmcmc", "--set", "sampler.epsilon_quantile=0.01"}
	for _, c := range []struct {
		name, truth string
		args        []string
	}{
		{"toy", "", []string{"toy"}},
		{"ode", l.path("data", "reference", "ode_exact.csv"), []string{"ode"}},
		{"sir", l.reference("sir", 1), append([]string{l.path("sbibm", "sir")}, quantile...)},
		{"lotka_volterra", l.reference("lotka_volterra", 1), append([]string{l.path("sbibm", "lotka_volterra")}, quantile...)},
		{"lynx-hare", l.path("models", "lynx-hare", "posterior.csv"), append([]string{l.path("models", "lynx-hare")}, quantile...)},
	} {
		abc, err := l.run(ctx, c.name, "abc", append([]string{"run"}, c.args...)...)
		if err != nil {
			return nil, err
		}
		if c.truth == "" {
			table.Add(c.name, abc.check("width"), "", "", "", "", "")
			continue
		}
		refined, err := l.run(ctx, c.name, "refined", "refine", "--run", "abc")
		if err != nil {
			return nil, err
		}
		before, _, err := abc.againstFile(c.truth)
		if err != nil {
			return nil, err
		}
		after, widths, err := refined.againstFile(c.truth)
		if err != nil {
			return nil, err
		}
		table.Add(c.name, abc.check("width"), before, after, widths, refined.check("support"), refined.cost)
	}
	return table, nil
}

// againstFile takes percentiles, or compressed draws with no header.
func (r result) againstFile(path string) (ks, widths string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", "", err
	}
	defer file.Close()
	var truth posterior.Percentiles
	if strings.HasSuffix(path, ".gz") {
		truth, err = r.percentilesOfDraws(file)
	} else {
		truth, err = posterior.ReadPercentiles(file)
	}
	if err != nil {
		return "", "", err
	}
	return r.against(truth)
}

func (r result) percentilesOfDraws(file *os.File) (truth posterior.Percentiles, err error) {
	text, err := gzip.NewReader(file)
	if err != nil {
		return truth, err
	}
	rows, err := csv.NewReader(text).ReadAll()
	for percent := 1.0; percent < 100; percent++ {
		truth.P = append(truth.P, percent/100)
	}
	truth.Values = map[string][]float64{}
	for k := 0; k < len(r.Sample.Parameters) && err == nil; k++ {
		var values []float64
		values, err = parseAll(numeric.Map(rows, func(row []string) string { return row[k] }))
		slices.Sort(values)
		for _, p := range truth.P {
			name := r.Sample.Parameters[k].Name
			truth.Values[name] = append(truth.Values[name], values[int(p*float64(len(values)))])
		}
	}
	return truth, err
}
