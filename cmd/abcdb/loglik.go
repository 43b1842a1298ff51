package main

import (
	"math"

	"github.com/urfave/cli/v2"

	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/sampler"
	"abcdb/simulators"
)

func loglikCommand() *cli.Command {
	return &cli.Command{
		Name:      "loglik",
		Usage:     "print the log likelihood and the log prior at one point",
		ArgsUsage: "PROBLEM",
		Description: `Both are densities of natural values, with all their constants.

  abcdb loglik flu --at beta=1.7,gamma=0.54,phi_inv=0.14`,
		Flags:        pointFlags("1"),
		BashComplete: completeWith(problem.ExampleNames),
		Action:       printLogLikelihood,
	}
}

func printLogLikelihood(c *cli.Context) error {
	p, err := loadProblem(c)
	if err != nil {
		return err
	}
	if err := p.CheckLikelihood("So the model has no likelihood to print"); err != nil {
		return err
	}
	point, err := readPoint(c, p, 1)
	if err != nil {
		return err
	}
	constraint, err := p.NewConstraint()
	if err != nil {
		return err
	}
	logLikelihood := math.NaN()
	if constraint == nil || constraint.Allows(point.Theta) {
		result, err := simulateAt(c, p, simulators.Request{Likelihood: true}, nil, point)
		if err != nil {
			return err
		}
		logLikelihood = result.LogLikelihood
	} else {
		warn(c, "these values break model.constraints, so they are not simulated")
	}
	logPrior := sampler.LogPrior(p.Parameters, constraint, point.Theta)
	return table.Write(c.App.Writer, format(c), []string{"log_likelihood", "log_prior"}, []table.Cell{table.Float(logLikelihood), table.Float(logPrior)})
}
