package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/words"
	"abcdb/internal/cluster"
	"abcdb/internal/input/problem"
)

func workerCommand() *cli.Command {
	return &cli.Command{
		Name:      "worker",
		Usage:     "run simulations for a run on another machine",
		ArgsUsage: "PROBLEM",
		Description: `It serves every run on the server whose model, data and script match PROBLEM,
until it is stopped. Ctrl-C or SIGTERM hands its jobs back. To serve a predict
with --times, --show or --set, give it the same.

  nats-server -js
  abcdb worker problem.toml --nats nats://head:4222 --workers 32
  abcdb run problem.toml --nats nats://head:4222`,
		Flags: slices.Concat([]cli.Flag{
			workersFlag(),
			&cli.BoolFlag{Name: "trust", DisableDefaultText: true, Usage: "have its results count unchecked, as where its random numbers differ from the coordinator's"},
		}, problemFlags(), requestFlags(), natsFlags("NATS_URL")),
		BashComplete: completeWith(problem.ExampleNames),
		Action:       serveWorker,
	}
}

func serveWorker(c *cli.Context) error {
	options := natsOptions(c)
	if options.URL == "" {
		return badinput.Errorf("a worker needs --nats URL, such as nats://head:4222")
	}
	options.Notify = func(line string) { fmt.Fprintln(c.App.ErrWriter, words.OneLine(line)) }
	options.Trusted = c.Bool("trust")
	slots, err := workers(c)
	if err != nil {
		return err
	}
	p, err := loadProblem(c)
	if err != nil {
		return err
	}
	request, err := readRequest(c, p)
	if err != nil {
		return err
	}
	p = p.Asking(request)
	simulator, err := p.NewWorkerSimulator()
	if err != nil {
		return err
	}
	if closer, ok := simulator.(io.Closer); ok {
		defer closer.Close()
	}
	return cluster.Serve(c.Context, options, clusterIdentity(p), p.Watch(simulator), slots)
}
