package petab

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
)

// A period is a part of an experiment, which begins with some changes.
type period struct {
	start   float64 // minus infinity for a pre-equilibration
	changes []change
}

func (r *reader) readExperiments(rows []row) error {
	r.experiments = map[string][]period{}
	for _, row := range rows {
		id, err1 := row.id("experimentId")
		start, err2 := row.number("time")
		changes, err3 := r.changesOf(row, "conditionId")
		if err := cmp.Or(err1, err2, err3); err != nil {
			return err
		}
		if !numeric.Finite(start) && !math.IsInf(start, -1) {
			return row.errorf("the time must be a finite number, or -inf")
		}
		periods := r.experiments[id]
		at, found := slices.BinarySearchFunc(periods, start, func(p period, t float64) int { return cmp.Compare(p.start, t) })
		if !found {
			periods = slices.Insert(periods, at, period{start: start})
		}
		set := map[string]bool{}
		periods[at].changes = slices.Concat(periods[at].changes, changes)
		for _, c := range periods[at].changes {
			if set[c.target] {
				return row.errorf("the experiment %s sets %s twice at the time %v", id, c.target, start)
			}
			set[c.target] = true
		}
		if r.changes += len(periods[at].changes); r.changes > maxChanges {
			return row.errorf("the experiments have more than the limit of %d changes", maxChanges)
		}
		r.experiments[id] = periods
	}
	return nil
}

const maxChanges = 5_000_000

// experimentOf returns the name and the periods of a measurement's experiment. The
// last of them has a finite start.
func (r *reader) experimentOf(measurement row) (name string, periods []period, err error) {
	if r.Version == 1 {
		return r.pairOf(measurement)
	}
	name = measurement.get("experimentId")
	periods, known := r.experiments[name]
	switch {
	case name == "":
		return "(none)", []period{{}}, nil
	case !known:
		return "", nil, measurement.errorf("%w", suggest.Unknown("experimentId", name, keys(r.experiments)))
	case math.IsInf(periods[len(periods)-1].start, -1):
		periods = []period{periods[0], {}}
	}
	return name, periods, nil
}

// pairOf makes an experiment of version 1's two conditions.
func (r *reader) pairOf(measurement row) (name string, periods []period, err error) {
	name, before := measurement.get("simulationConditionId"), measurement.get("preequilibrationConditionId")
	changes, err := r.changesOf(measurement, "simulationConditionId")
	if err != nil || before == "" {
		return name, []period{{0, changes}}, err
	}
	earlier, err := r.changesOf(measurement, "preequilibrationConditionId")
	// An empty cell keeps a state, but gives a constant the model's own value again.
	changes = slices.Clone(changes)
	for _, c := range earlier {
		symbol, _ := r.symbol(c.target)
		if symbol.Kind != "parameter" || symbol.HasRate || slices.ContainsFunc(changes, func(later change) bool { return later.target == c.target }) {
			continue
		}
		if !numeric.Finite(symbol.Value) {
			return "", nil, c.errorf("%s is set for %s but not for %s, and the model gives it no plain value; set it for both", c.target, before, name)
		}
		changes = append(changes, change{c.row, c.target, strconv.FormatFloat(symbol.Value, 'g', -1, 64)})
	}
	return before + "+" + name, []period{{math.Inf(-1), earlier}, {0, changes}}, err
}

// An experiment is a condition in our terms.
type experiment struct {
	description.Condition
	starts []float64
	// outside has, for each period, the values of the ids that only observables use.
	outside []map[string]string
}

func (r *reader) newExperiment(name string, periods []period) (*experiment, error) {
	e := &experiment{Condition: description.Condition{Name: name, Start: &periods[0].start}}
	before := setting{reader: r, known: map[string]string{}}
	for i, p := range periods {
		var changes []description.Definition
		after := before.copy()
		for _, c := range p.changes {
			value, err := translate(c.value, before.copy().lookUp)
			if err != nil {
				return nil, c.errorf("the value of %s: %w", c.target, err)
			}
			if symbol, inModel := r.symbol(c.target); inModel {
				changes = append(changes, description.Definition{Name: symbol.ID, Expression: value})
			} else {
				after.known[c.target] = value
			}
			if err := r.spend(c.row, value); err != nil {
				return nil, err
			}
		}
		if i == 0 {
			e.Overrides = slices.Concat(r.aliases, changes)
		} else {
			e.Periods = append(e.Periods, description.Period{Start: p.start, Changes: changes})
		}
		e.starts = append(e.starts, p.start)
		e.outside = append(e.outside, after.known)
		before = *after
	}
	return e, nil
}
