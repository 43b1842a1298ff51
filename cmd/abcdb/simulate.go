package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:      "simulate",
		Usage:     "print one simulated data set, in the form of the observed file",
		ArgsUsage: "PROBLEM",
		Description: `With the values and the seed of a stored simulation, it gives that one again.

  abcdb simulate ode --at theta1=2,theta2=1 --seed 7 > synthetic.csv
  abcdb simulate sir --at beta=0.6,gamma=0.15 --times 0:100:11 --show 'N - S - I'

PROBLEM may also be a PEtab problem, or an SBML model with --times.`,
		Flags:        append(pointFlags("random"), requestFlags()...),
		BashComplete: completeWith(problem.ExampleNames),
		Action:       simulateOnce,
	}
}

func simulateOnce(c *cli.Context) error {
	p, err := loadProblem(c)
	if err != nil {
		return err
	}
	point, err := readPoint(c, p, 1+rand.Int64N(math.MaxInt32))
	if err != nil {
		return err
	}
	request, err := readRequest(c, p)
	if err != nil {
		return err
	}
	if p.Observed == nil && p.Model.Kind == description.SBML {
		return simulateSBML(c, p, request, point)
	}
	request.Noiseless = p.Tables != nil
	model, err := p.OpenWithoutSimulator() // for its faults
	if err != nil {
		return err
	}
	defer model.Close()
	if model.Constraint != nil && !model.Constraint.Allows(point.Theta) {
		return badinput.Errorf("--at: these values break model.constraints, so they are never simulated")
	}
	layout := p.Layout(request)
	distance, err := p.PlainDistance()
	if err != nil {
		return err
	}
	if request.Reshaped() {
		distance = tabular.Sized(len(layout.Values))
	}
	if !c.IsSet("seed") && !request.Noiseless {
		fmt.Fprintln(c.App.ErrWriter, "Seed", point.Seed)
	}
	result, err := simulateAt(c, p, request, distance, point)
	switch {
	case err != nil:
		return err
	case result.HasLogLikelihood && layout.Rows() == 0:
		return table.Write(c.App.Writer, format(c), []string{"log_likelihood"}, []table.Cell{table.Float(result.LogLikelihood)})
	case layout.Rows() == 0 || len(result.Output) != len(layout.Values):
		return table.Write(c.App.Writer, format(c), []string{"distance"}, []table.Cell{table.Float(result.Distance)})
	}
	columns, rows := simulatedRows(p.Observed, request, layout, result.Output)
	if p.Tables != nil && !request.Reshaped() {
		columns, rows = measurementRows(p.Tables, result.Output)
	}
	return table.Write(c.App.Writer, format(c), columns, rows...)
}

func simulatedRows(o *problem.Observed, r simulators.Request, layout simulators.Observed, output []float64) ([]string, [][]table.Cell) {
	if len(r.Show) > 0 {
		layout.Covariates = nil
	} else if o.VariableColumn != "" {
		for i, observed := range layout.Values {
			if math.IsNaN(observed) && !r.Reshaped() {
				output[i] = math.NaN()
			}
		}
		layout.Values = output
		return table.OfLong(layout, o.VariableColumn, o.ValueColumn)
	}
	layout.Values = output
	return table.OfObserved(layout)
}
