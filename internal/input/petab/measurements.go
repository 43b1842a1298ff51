package petab

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
)

const maxValues = 5_000_000

var labels = map[int][]string{
	1: {"observableId", "preequilibrationConditionId", "simulationConditionId", "observableParameters", "noiseParameters"},
	2: {"observableId", "experimentId", "observableParameters", "noiseParameters"},
}

func (r *reader) readMeasurements(rows []row) error {
	r.LabelColumns = slices.DeleteFunc(slices.Clone(labels[r.Version]), func(name string) bool {
		return !slices.ContainsFunc(rows, func(row row) bool { return row.column(name) >= 0 })
	})
	long := dataset.Table{TimeColumn: "time", ConditionColumn: "condition"}
	var variables []string
	experiments := map[string]*experiment{}
	for _, row := range rows {
		name, periods, err1 := r.experimentOf(row)
		time, err2 := row.number("time")
		value, err3 := row.number("measurement")
		if err := cmp.Or(err1, err2, err3); err != nil {
			return err
		}
		if experiments[name] == nil {
			e, err := r.newExperiment(name, periods)
			if err != nil {
				return err
			}
			experiments[name] = e
			r.Model.Conditions = append(r.Model.Conditions, e.Condition)
		}
		if err := r.addMeasurement(row, experiments[name], time, value); err != nil {
			return err
		}
		long.Conditions = append(long.Conditions, name)
		long.Times = append(long.Times, time)
		long.Values = append(long.Values, value)
		long.Lines, variables = append(long.Lines, row.line), append(variables, row.get("observableId"))
	}
	data, cells, err := tabular.Pivot(long, variables, maxValues)
	if err != nil {
		return rows[len(rows)-1].errorf("%w", err)
	}
	for i, cell := range cells {
		r.Model.Measurements[i].Cell = cell
	}
	r.Data = data
	return nil
}

func (r *reader) addMeasurement(row row, e *experiment, time, value float64) error {
	o := r.observables[row.get("observableId")]
	active := sort.Search(len(e.starts), func(i int) bool { return e.starts[i] > time }) - 1
	switch {
	case o == nil:
		return row.errorf("%w", suggest.Unknown("observableId", row.get("observableId"), keys(r.observables)))
	case math.IsNaN(time):
		return row.errorf("the time is missing")
	case active < 0 || math.IsInf(e.starts[active], -1):
		return row.errorf("the time %v is before the start of its experiment", time)
	case !numeric.Finite(value):
		return row.errorf("the measurement must be a finite number; remove the row if there is none")
	case o.logBase > 0 && value <= 0:
		return row.errorf("the measurement is %v, but the noise of %s is on a log scale, so it must be above 0", value, o.id)
	}
	own := &setting{reader: r, known: maps.Clone(e.outside[active])}
	expression, err := own.distribution(o, row)
	if err != nil {
		return err
	}
	cells := numeric.Map(r.LabelColumns, row.get)
	r.Labels = append(r.Labels, cells)
	r.Model.Measurements = append(r.Model.Measurements, description.Measurement{Place: row.place(), Expression: expression})
	return r.spend(row, expression)
}
