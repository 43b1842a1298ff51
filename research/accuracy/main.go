// Learned measures the method learned through the abcdb program, and prints
// Markdown tables. It keeps each run in a folder, and goes on where it stopped.
// See docs/figures.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"abcdb/internal/base/suggest"
	"abcdb/research/internal/study"
)

var experiments = map[string]func(*lab, context.Context) (*study.Table, error){
	"sbibm": (*lab).sbibm, "models": (*lab).models, "refine": (*lab).refine, "sde": (*lab).sde, "size": (*lab).size,
}

func main() {
	var l lab
	names := slices.Sorted(maps.Keys(experiments))
	only := flag.String("only", strings.Join(names, ","), "the `experiments` to run")
	flag.StringVar(&l.program, "abcdb", "abcdb", "the `program` to measure")
	flag.StringVar(&l.python, "python", "/usr/bin/python3", "a `program` that has scikit-learn")
	flag.StringVar(&l.shared, "shared", "../shared", "the `folder` that holds sbibm, models and data")
	flag.StringVar(&l.dir, "dir", "learned-runs", "the `folder` of the runs, which is kept")
	flag.StringVar(&l.tasks, "tasks", strings.Join(tasks, ","), "sbibm's `tasks`")
	flag.StringVar(&l.budgets, "budgets", "10000,1000", "sbibm's `numbers` of simulations")
	flag.IntVar(&l.observations, "observations", 3, "the `number` of sbibm's observations")
	flag.IntVar(&l.datasets, "datasets", 20, "the `number` of data sets for the SDE's coverage")
	flag.StringVar(&l.seed, "seed", "1", "the `seed` of every run")
	study.Main("learned", "pick experiments with -only", func(ctx context.Context) error {
		for name := range strings.SplitSeq(*only, ",") {
			if err := l.measure(ctx, name, names); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		return nil
	})
}

func (l *lab) measure(ctx context.Context, name string, known []string) error {
	if experiments[name] == nil {
		return suggest.Unknown("experiment", name, known)
	}
	if err := os.MkdirAll(l.dir, 0o777); err != nil {
		return err
	}
	table, err := experiments[name](l, ctx)
	if err != nil {
		return err
	}
	return table.Print(os.Stdout)
}
