package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"abcdb/research/internal/study"
)

// sde compares 90% intervals on the paper's SDE, and counts how often those of
// learned hold the parameters of data that were simulated from the prior.
func (l *lab) sde(ctx context.Context) (*study.Table, error) {
	fit := func(file, method string, more ...string) (result, error) {
		return l.run(ctx, file, method, append([]string{"run", "autoreg-d1", "--method", method, "--max-simulations", "10000"}, more...)...)
	}
	abc, err := fit("sde", "ejmcmc")
	if err != nil {
		return nil, err
	}
	learned, err := fit("sde", "learned")
	if err != nil {
		return nil, err
	}
	parameters := learned.Sample.Parameters
	covered, total, random := make([]int, len(parameters)), 0, rand.New(rand.NewPCG(1, 1))
	for set := 1; set <= l.datasets; set++ {
		name, theta := fmt.Sprint("sde-", set), study.Draw(parameters, nil, random)
		at := make([]string, len(parameters))
		for k, p := range parameters {
			at[k] = fmt.Sprintf("%s=%v", p.Name, theta[k])
		}
		_, err := l.once(name+".csv", func() (string, error) {
			data, _, err := call(ctx, l.program, "simulate", "autoreg-d1", "--seed", strconv.Itoa(set), "--at", strings.Join(at, ","), "--format", "csv")
			return data, err
		})
		if err != nil {
			return nil, err
		}
		r, err := fit(name, "learned", "--observed", filepath.Join(l.dir, name+".csv"))
		if err != nil {
			return nil, err
		}
		for k, m := range r.Marginals() {
			if m.Quantile(0.05) <= theta[k] && theta[k] <= m.Quantile(0.95) {
				covered[k], total = covered[k]+1, total+1
			}
		}
		fmt.Fprintf(os.Stderr, "%s (%s): %d of %d covered so far\n", name, r.cost, total, set*len(parameters))
	}
	table := study.NewTable("autoreg-d1 with 10,000 simulations: log(q95 / q5)", "parameter", "prior", "ejmcmc", "learned", "covered by learned")
	width := func(quantile func(float64) float64) string {
		return fmt.Sprintf("%.2f", math.Log(quantile(0.95)/quantile(0.05)))
	}
	for k, p := range parameters {
		table.Add(p.Name, width(p.Prior.Quantile), width(abc.Sample.Marginal(k).Quantile), width(learned.Sample.Marginal(k).Quantile),
			fmt.Sprintf("%d of %d", covered[k], l.datasets))
	}
	table.Add("all", "", "", "", fmt.Sprintf("%d of %d", total, l.datasets*len(parameters)))
	return table, nil
}
