package main

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/internal/output/trial"
	"abcdb/sampler"
	"abcdb/simulators"
)

// Flags that several commands share. Each call makes a new one, since a flag
// holds its value.

const defaultDB = "abc.db"

func dbFlag() cli.Flag {
	return &cli.StringFlag{Name: "db", Value: defaultDB, EnvVars: []string{"ABCDB_DB"}, Usage: "the database `FILE`", TakesFile: true}
}

func runFlag() cli.Flag {
	return &cli.StringFlag{Name: "run", Usage: "the run's `ID` or name", DefaultText: "the newest"}
}

func nameFlag() cli.Flag {
	return &cli.StringFlag{Name: "name", Usage: "a `NAME` by which --run finds the new run"}
}

func seedFlag() cli.Flag {
	return &cli.StringFlag{Name: "seed", Usage: "the `NUMBER` that fixes every draw", DefaultText: "random"}
}

func journalFlag() cli.Flag {
	return &cli.StringFlag{Name: "journal", EnvVars: []string{"ABCDB_JOURNAL"}, Usage: "SQLite's journal `MODE`: wal, or delete on a network file system"}
}

func quietFlag() cli.Flag {
	return &cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, DisableDefaultText: true, Usage: "drop the progress and the closing summary; warnings stay"}
}

func formatFlag(standard table.Format) cli.Flag {
	return &cli.StringFlag{Name: "format", Value: string(standard), Usage: "print rows as `table`, csv or json", Action: func(_ *cli.Context, name string) error {
		_, err := table.ParseFormat(name)
		return err
	}}
}

const maxWorkers = 10_000

func workersFlag() cli.Flag {
	return &cli.StringFlag{Name: "workers", Usage: "run `N` simulations at once", DefaultText: "the cores"}
}

func workers(c *cli.Context) (int, error) {
	n, err := count(c, "workers", int64(runtime.GOMAXPROCS(0)))
	if err == nil && n > maxWorkers {
		err = badinput.Errorf("--workers: %d is more than the most allowed, %d", n, maxWorkers)
	}
	return int(n), err
}

// count reads a flag's positive whole number, which may be written as 1e5.
func count(c *cli.Context, name string, otherwise int64) (int64, error) {
	if !c.IsSet(name) {
		return otherwise, nil
	}
	return problem.ParseCount("--"+name, c.String(name))
}

// problemFlags go with every command that takes a PROBLEM.
func problemFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "observed", Usage: "read the observed data from this `FILE`", TakesFile: true},
		&cli.StringSliceFlag{Name: "set", Usage: "set any key of the problem file, as `section.key=VALUE`; repeatable"},
	}
}

// requestFlags ask a model for something other than its data.
func requestFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "times", Usage: "give the model at the times `FROM:TO:COUNT`, with both ends included"},
		&cli.StringSliceFlag{Name: "show", Usage: "give only this `EXPRESSION` of the states; repeatable"},
	}
}

func readRequest(c *cli.Context, p *problem.Problem) (r simulators.Request, err error) {
	if c.IsSet("times") {
		if r.Times, err = trial.ParseTimes(c.String("times"), p.Data().Origin); err != nil {
			return r, fmt.Errorf("--times: %w", err)
		}
	}
	r.Show = c.StringSlice("show")
	return r, p.CheckRequest(r)
}

// samplerFlags each stand for the key of [sampler] with the same name.
func samplerFlags() []cli.Flag {
	methods := numeric.Map(sampler.Methods(), func(m sampler.Method) string { return string(m) })
	return []cli.Flag{
		&cli.StringFlag{Name: "method", Usage: "the sampler's `NAME`: " + strings.Join(methods, ", ")},
		&cli.StringFlag{Name: "epsilon", Usage: "the tolerance: a simulation matches at a distance below `X`"},
		&cli.StringFlag{Name: "kernel", Usage: "the kernel's `NAME`: uniform, triangular, epanechnikov, quartic, triweight or tricube"},
		&cli.StringFlag{Name: "iterations", Usage: "`N` iterations for each chain, after warm-up"},
		&cli.StringFlag{Name: "chains", Usage: "`N` Markov chains"},
		&cli.StringFlag{Name: "particles", Usage: "`N` particles, for SMC"},
		&cli.StringFlag{Name: "ess", Usage: "stop exact at `N` effective draws"},
		&cli.StringFlag{Name: "max-simulations", Usage: "stop after `N` simulations, over all phases"},
		&cli.StringFlag{Name: "max-time", Usage: "stop after this `TIME`, such as 90m or 2d"},
		&cli.StringFlag{Name: "lookahead", Usage: "let each chain run `N` simulations at once, some of them in vain"},
		seedFlag(),
	}
}

// loadProblem reads the command's PROBLEM, with problemFlags and those of
// samplerFlags that are given as settings.
func loadProblem(c *cli.Context, settings ...cli.Flag) (*problem.Problem, error) {
	overrides, err := readOverrides(c, settings...)
	if err != nil {
		return nil, err
	}
	p, err := problem.Load(c.Args().First(), overrides)
	if err != nil {
		return nil, err
	}
	warn(c, p.Warnings()...)
	return p, nil
}

// readOverrides gathers --set, --observed and the given settings.
func readOverrides(c *cli.Context, settings ...cli.Flag) ([]problem.Override, error) {
	var overrides []problem.Override
	for _, assignment := range c.StringSlice("set") {
		o, err := problem.ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, o)
	}
	for _, flag := range settings {
		if name := flag.Names()[0]; c.IsSet(name) {
			overrides = append(overrides, problem.Override{Flag: "--" + name, Key: "sampler." + strings.ReplaceAll(name, "-", "_"), Value: c.String(name)})
		}
	}
	if c.IsSet("observed") {
		overrides = append(overrides, problem.Override{Flag: "--observed", Key: "model.observed", Value: c.String("observed"), Path: true})
	}
	return overrides, nil
}
