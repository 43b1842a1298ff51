package main

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/internal/output/trial"
	"abcdb/sampler"
	"abcdb/simulators"
)

// pointFlags go with the commands that simulate at one point.
func pointFlags(seed string) []cli.Flag {
	return append([]cli.Flag{
		&cli.StringSliceFlag{Name: "at", Usage: "a value for every parameter, as `a=1,b=2`; PEtab has its nominal ones"},
		&cli.StringFlag{Name: "seed", Usage: "the simulator's seed, a `NUMBER` from 1 to 2147483647", DefaultText: seed},
		formatFlag(table.CSV),
	}, problemFlags()...)
}

func readPoint(c *cli.Context, p *problem.Problem, seed int64) (t trial.Trial, err error) {
	if t.Theta, err = trial.ParsePoint(strings.Join(c.StringSlice("at"), ","), p.Parameters, p.Nominal()); err != nil {
		return t, fmt.Errorf("--at: %w", err)
	}
	seed, err = count(c, "seed", seed)
	if err == nil && seed > math.MaxInt32 {
		err = badinput.Errorf("--seed: a simulator's seed is at most %d", math.MaxInt32)
	}
	t.Seed = int32(seed)
	return t, err
}

// simulateAt runs one simulation, which must succeed. The distance may be nil.
func simulateAt(c *cli.Context, p *problem.Problem, r simulators.Request, distance sampler.Distance, t trial.Trial) (sampler.Result, error) {
	simulator, err := p.SimulatorFor(r)
	if err != nil {
		return sampler.Result{}, err
	}
	if closer, ok := simulator.(io.Closer); ok {
		defer closer.Close()
	}
	t, err = trial.Once(c.Context, simulator, distance, t.Theta, t.Seed)
	if err == nil && !t.OK() {
		err = failure(t.Result)
	}
	return t.Result, err
}

func failure(r sampler.Result) error {
	return fmt.Errorf("the simulation failed (%s): %s", r.Status, r.Message)
}
