package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
)

func describeMethod(p *problem.Problem) string {
	if p.Reason == "" {
		return fmt.Sprintf("The method is %s.", p.Settings.Method)
	}
	return fmt.Sprintf("The method is %s, because %s.", p.Settings.Method, p.Reason)
}

// showProblem prints the model, the priors and the data as they were read.
func showProblem(out io.Writer, p *problem.Problem) error {
	switch m := p.Model; m.Kind {
	case description.Command:
		say(out, fmt.Sprintf("Model: %s (protocol %s, in %s)", words.Command(m.Command...), m.Protocol, p.Dir))
	case description.Builtin:
		say(out, "Model: the built-in "+m.Builtin)
	case description.SBML:
		say(out, "Model: the SBML model "+m.SBML.File)
	default:
		say(out, "Model: equations")
	}
	var priors [][]table.Cell
	for _, parameter := range p.Parameters {
		q := parameter.Prior.Quantile
		priors = append(priors, []table.Cell{table.Text(parameter.Name), table.Text(parameter.Prior.String()), table.Float(q(0.05)), table.Float(q(0.5)), table.Float(q(0.95))})
	}
	say(out, "")
	if err := table.Write(out, table.Aligned, []string{"parameter", "prior", "q5", "median", "q95"}, priors...); err != nil {
		return err
	}
	if p.Constraints != nil {
		say(out, "Constraints: "+strings.Join(p.Constraints, "; "))
	}
	if p.Observed == nil {
		say(out, "", "There are no observed data: the simulator compares by itself.")
		return nil
	}
	if err := showData(out, p.Data()); err != nil {
		return err
	}
	say(out, p.Observed.Notes...)
	return showConditions(out, p)
}

func showData(out io.Writer, data dataset.Table) error {
	const ends = 8 // rows from the top and from the bottom
	missing := 0
	for _, v := range data.Values {
		if math.IsNaN(v) {
			missing++
		}
	}
	times := "no column of times"
	if data.TimeColumn != "" {
		times = "times in " + strconv.Quote(data.TimeColumn)
	}
	if !data.Origin.IsZero() {
		times += " as days since " + strings.TrimSuffix(data.Origin.Format(time.DateTime), " 00:00:00")
	}
	say(out, "", fmt.Sprintf("Observed data as read, with %s. Rows: %d, data columns: %d, missing values: %d.", times, data.Rows(), len(data.Columns), missing))
	columns, rows := table.OfObserved(data)
	if len(rows) > 3*ends {
		gap := slices.Repeat([]table.Cell{table.Text("...")}, len(columns))
		rows = slices.Concat(rows[:ends], [][]table.Cell{gap}, rows[len(rows)-ends:])
	}
	return table.Write(out, table.Aligned, columns, rows...)
}

func showConditions(out io.Writer, p *problem.Problem) error {
	if p.Observed.Conditions == nil {
		return nil
	}
	var rows [][]table.Cell
	for _, group := range tabular.Groups(p.Data()) {
		differs := "nothing: the model's own values"
		if at := slices.IndexFunc(p.Model.Conditions, func(c description.Condition) bool { return c.Name == group.Name }); at >= 0 && differences(p.Model.Conditions[at]) != "" {
			differs = differences(p.Model.Conditions[at])
		}
		rows = append(rows, []table.Cell{table.Text(group.Name), table.Int(len(group.Rows)), table.Text(differs)})
	}
	say(out, "")
	return table.Write(out, table.Aligned, []string{"condition", "rows", "what differs"}, rows...)
}

// differences lists what a condition changes.
func differences(c description.Condition) string {
	list := func(changes []description.Definition) string {
		parts := numeric.Map(changes, func(o description.Definition) string { return o.Name + " = " + o.Expression })
		return strings.Join(parts, ", ")
	}
	text := list(c.Overrides)
	if c.Equilibrates() {
		text = strings.TrimSpace(text + " until steady")
	}
	for _, period := range c.Periods {
		if period.Changes != nil {
			text += fmt.Sprintf("; at %v: %s", period.Start, list(period.Changes))
		}
	}
	return strings.TrimPrefix(text, "; ")
}
