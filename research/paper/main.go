// Paper reruns the experiments of Cao, Wang and Zhou into one database, and
// prints our figures beside theirs as Markdown. See docs/paper.md.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/suggest"
	"abcdb/research/internal/study"
)

var experimentNames = []string{"toy", "ode", "smc", "sde", "blowfly", "steps"}

var experiments = map[string]func(*lab, context.Context) error{
	"toy": (*lab).toy, "ode": (*lab).ode, "smc": (*lab).smc,
	"sde": (*lab).sde, "blowfly": (*lab).blowfly, "steps": (*lab).steps,
}

type options struct {
	only, path, counts string
	seed               int64
	scale              float64
}

func main() {
	var o options
	flag.StringVar(&o.only, "only", strings.Join(experimentNames, ","), "the `experiments` to run")
	flag.StringVar(&o.path, "db", "paper.db", "a new database `file`, which is kept")
	flag.StringVar(&o.counts, "blowfly", "", "a `file` of Nicholson's counts, with the columns day and count (default: the synthetic series)")
	flag.Int64Var(&o.seed, "seed", 1, "the root of all randomness")
	flag.Float64Var(&o.scale, "scale", 1, "the `share` of the paper's iterations and particles to run")
	study.Main("paper", "pick experiments with -only", func(ctx context.Context) error { return run(ctx, o, os.Stdout, os.Stderr) })
}

func run(ctx context.Context, o options, out, progress io.Writer) (err error) {
	chosen := strings.Split(o.only, ",")
	if err := o.check(chosen); err != nil {
		return err
	}
	l := &lab{options: o, out: out, progress: progress, finished: map[string]*result{}}
	// A bad file of counts should not show only after minutes of other work.
	if _, err := l.loadBlowfly(); err != nil {
		return err
	}
	if l.db, err = db.Create(ctx, o.path, db.Options{}); err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, l.db.Close()) }()
	fmt.Fprintf(out, "Seed %d, scale %g. The paper's figures are in brackets.\n\n", o.seed, o.scale)
	for _, name := range experimentNames {
		if !slices.Contains(chosen, name) {
			continue
		}
		if err := experiments[name](l, ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (o options) check(chosen []string) error {
	for _, name := range chosen {
		if experiments[name] == nil {
			return fmt.Errorf("-only: %w", suggest.Unknown("experiment", name, experimentNames))
		}
	}
	if !(0.001 <= o.scale && o.scale <= 100) {
		return fmt.Errorf("-scale: %v must lie from 0.001 to 100", o.scale)
	}
	if _, err := os.Stat(o.path); !errors.Is(err, os.ErrNotExist) {
		return cmp.Or(err, fmt.Errorf("%s exists: remove it, or name a new file with -db", o.path))
	}
	return nil
}
