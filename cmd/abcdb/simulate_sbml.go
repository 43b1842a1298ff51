package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/input/petab"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/internal/output/trial"
	"abcdb/sampler"
	"abcdb/simulators"
)

// simulateSBML prints a model that has no data. It may give values that are not finite.
func simulateSBML(c *cli.Context, p *problem.Problem, r simulators.Request, t trial.Trial) error {
	if r.Times == nil {
		return badinput.Errorf("an SBML model without data needs --times FROM:TO:COUNT, such as 0:30:61")
	}
	if len(r.Show) == 0 {
		r.Show = p.Species()
		if r.Show == nil {
			return badinput.Errorf("the model has no species; say what to print with --show")
		}
	}
	if err := p.CheckRequest(r); err != nil {
		return err
	}
	simulator, err := p.SimulatorFor(r)
	if err != nil {
		return err
	}
	if !c.IsSet("seed") && p.Model.Solver != "" {
		fmt.Fprintln(c.App.ErrWriter, "Seed", t.Seed)
	}
	result, err := simulator.Simulate(c.Context, t.Theta, t.Seed)
	if err != nil {
		return err
	}
	if result.Status != sampler.StatusOK {
		return failure(result)
	}
	var rows [][]table.Cell
	for values := range slices.Chunk(result.Output, len(r.Show)) {
		row := []table.Cell{table.Float(r.Times[len(rows)])}
		for _, v := range values {
			cell := table.Float(v)
			if cell.Missing() && format(c) != table.JSON {
				cell = table.Text("NaN")
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return table.Write(c.App.Writer, format(c), append([]string{"time"}, r.Show...), rows...)
}

// measurementRows lays an output out as PEtab's table of simulations.
func measurementRows(p *petab.Problem, output []float64) (columns []string, rows [][]table.Cell) {
	for i, m := range p.Model.Measurements {
		row := numeric.Map(p.Labels[i], table.OptionalText)
		time := p.Data.Times[m.Cell/len(p.Data.Columns)]
		rows = append(rows, append(row, table.Float(time), table.Float(p.Data.Values[m.Cell]), table.Float(output[m.Cell])))
	}
	return slices.Concat(p.LabelColumns, []string{"time", "measurement", "simulation"}), rows
}
