// Calibrate checks the default samplers by simulation: it draws data sets from a
// model's prior, and prints how often each sampler's intervals hold the true
// values, beside rejection ABC at the same tolerance. See docs/figures.md.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"

	"golang.org/x/sync/errgroup"

	"abcdb/internal/input/problem"
	"abcdb/sampler"
)

type options struct {
	model                                    string
	sets, particles                          int
	seed                                     int64
	quantile                                 float64
	iterations, simulations, draws, training int64
}

func main() {
	var o options
	defaults := sampler.Defaults()
	flag.StringVar(&o.model, "model", "ode", "an example's name, or a problem `file`")
	flag.IntVar(&o.sets, "sets", 200, "the number of data sets")
	flag.Int64Var(&o.seed, "seed", 1, "the root of all randomness")
	flag.Float64Var(&o.quantile, "quantile", 0.01, "the `share` of prior simulations that meet each data set's tolerance")
	flag.Int64Var(&o.draws, "draws", 30_000, "the prior draws of rejection")
	flag.Int64Var(&o.iterations, "iterations", 5000, "the length of each chain of ejmcmc")
	flag.IntVar(&o.particles, "particles", defaults.Particles, "the population of ejasmc")
	flag.Int64Var(&o.simulations, "simulations", 8000, "the budget of importance, with its pilot")
	flag.Int64Var(&o.training, "training", defaults.Surrogate.Training, "the simulations of each pilot")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "calibrate: unexpected argument %q; name the model with -model\n", flag.Arg(0))
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	c, err := calibrate(ctx, o, os.Stderr)
	if err == nil {
		err = c.print(os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "calibrate:", err)
		os.Exit(1)
	}
}

// A calibration is the trials of one problem.
type calibration struct {
	options
	problem *problem.Problem
	trials  []trial
}

func calibrate(ctx context.Context, o options, progress io.Writer) (*calibration, error) {
	p, err := problem.Load(o.model, nil)
	if err != nil {
		return nil, err
	}
	c := &calibration{options: o, problem: p}
	if err := c.check(); err != nil {
		return nil, err
	}
	c.trials = make([]trial, o.sets)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < o.sets && running.Err() == nil; i++ {
		group.Go(func() (err error) {
			if c.trials[i], err = c.try(running, i+1); err == nil && (i+1)%10 == 0 {
				fmt.Fprintf(progress, "data set %d of %d\n", i+1, o.sets)
			}
			return err
		})
	}
	return c, cmp.Or(group.Wait(), ctx.Err())
}

func (c *calibration) check() error {
	if c.sets < 2 || c.sets > 1_000_000 {
		return fmt.Errorf("-sets: %d must lie from 2 to a million", c.sets)
	}
	if c.problem.Observed == nil {
		return errors.New("the problem has no model.observed, so no data set can take its place")
	}
	for _, method := range methods {
		p := *c.problem
		p.Settings = c.settings(method)
		if err := p.Problem.Validate(); err != nil {
			return fmt.Errorf("the flags do not suit %s: %w", method, err)
		}
	}
	return nil
}
