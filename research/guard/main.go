// Guard checks the guard's word. It makes many runs of ejmcmc and ejasmc, and
// counts by brute force what each one's screen removes from the ABC posterior.
// See docs/figures.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

var defaultProblems = []string{"research/guard/testdata/tails", "sir", "ode", "autoreg-d1"}

type options struct {
	firstSeed   int64
	seeds, hits int
	cache       string
}

func main() {
	var o options
	flag.Int64Var(&o.firstSeed, "seed", 1, "the first seed")
	flag.IntVar(&o.seeds, "seeds", 20, "the runs of each method on each problem")
	flag.IntVar(&o.hits, "hits", 3000, "the draws of rejection ABC that each screen is tried on")
	flag.StringVar(&o.cache, "cache", "", "a `folder` that keeps those draws for the next time")
	study.Main("guard", "", func(ctx context.Context) error {
		names := flag.Args()
		if len(names) == 0 {
			names = defaultProblems
		}
		return o.print(ctx, names, os.Stdout, os.Stderr)
	})
}

func (o options) print(ctx context.Context, names []string, out, progress io.Writer) error {
	if o.seeds < 1 || o.hits < 1 {
		return fmt.Errorf("-seeds and -hits must be positive")
	}
	table := study.NewTable("The true loss", "problem", "method", "runs", "within twice max_loss", "within the reported bound", "median loss", "largest", "median bound")
	var all []outcome
	for _, name := range names {
		p, err := problem.Load(name, nil)
		if err != nil {
			return err
		}
		truth, err := o.reference(ctx, filepath.Base(name), p)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, method := range []sampler.Method{sampler.EjMCMC, sampler.EjASMC} {
			outcomes, err := study.Map(ctx, o.seeds, func(ctx context.Context, i int) (outcome, error) {
				return try(ctx, *p, method, o.firstSeed+int64(i), truth)
			})
			if err != nil {
				return fmt.Errorf("%s, %s: %w", name, method, err)
			}
			for i, r := range outcomes {
				fmt.Fprintf(progress, "%s, %s, seed %d: lost %.4f, bound %.4f\n", name, method, o.firstSeed+int64(i), r.lost, r.bound)
			}
			table.Add(append([]string{filepath.Base(name), string(method)}, cells(outcomes)...)...)
			all = append(all, outcomes...)
		}
	}
	table.Add(append([]string{"all", ""}, cells(all)...)...)
	return table.Print(out)
}

func cells(outcomes []outcome) []string {
	var (
		allowed, bounded int
		losses, bounds   []float64
	)
	for _, r := range outcomes {
		if r.lost <= 2*r.maxLoss {
			allowed++
		}
		if r.lost <= r.bound {
			bounded++
		}
		losses, bounds = append(losses, r.lost), append(bounds, r.bound)
	}
	slices.Sort(losses)
	slices.Sort(bounds)
	n, percent := len(outcomes), func(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }
	return []string{fmt.Sprint(n), fmt.Sprint(allowed), fmt.Sprint(bounded), percent(losses[n/2]), percent(losses[n-1]), percent(bounds[n/2])}
}
