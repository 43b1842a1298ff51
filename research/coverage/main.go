// Calibrate checks the default samplers by simulation: it draws data sets from a
// model's prior, and prints how often each sampler's intervals hold the true
// values, beside rejection ABC at the same tolerance. See docs/figures.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"abcdb/internal/input/problem"
	"abcdb/research/internal/study"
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
	study.Main("calibrate", "name the model with -model", func(ctx context.Context) error {
		c, err := calibrate(ctx, o, os.Stderr)
		if err != nil {
			return err
		}
		return c.print(os.Stdout)
	})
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
	c.trials, err = study.Map(ctx, o.sets, func(ctx context.Context, i int) (trial, error) {
		t, err := c.try(ctx, i+1)
		if err == nil && (i+1)%10 == 0 {
			fmt.Fprintf(progress, "data set %d of %d\n", i+1, o.sets)
		}
		return t, err
	})
	return c, err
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
