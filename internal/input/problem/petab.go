package problem

import (
	"errors"
	"math"
	"slices"

	"abcdb/internal/input/datafile"
	"abcdb/internal/input/petab"
	"abcdb/sampler/dataset"
	"abcdb/simulators"
)

// A Measurement says how one value of the data arises, in a PEtab problem.
type Measurement struct {
	// Cell is its place in the data's values, and Place its file and line.
	Cell       int    `json:"cell"`
	Place      string `json:"place"`
	Expression string `json:"expression"`
}

// takenByPEtab are the keys of [model] whose content a PEtab problem gives.
var takenByPEtab = []string{"sbml", "observe", "t0", "observed", "time", "condition", "variable", "value", "covariates", "rows"}

// readPEtab takes in the problem that model.petab names, if any. The rest of the
// document then applies on top of it.
func (p *Problem) readPEtab() error {
	d := p.document
	n := d.root.find("model", "petab")
	if n == nil && p.Model.Measurements == nil {
		return nil
	}
	for _, name := range takenByPEtab {
		if rival := d.root.find("model", name); rival != nil {
			return d.fault(rival, "%s does not apply to a PEtab problem, whose own tables say that; change those", rival.key)
		}
	}
	if n == nil {
		return nil
	}
	written, err := text[string](n)
	if err == nil && p.Model.Kind != "" {
		err = errors.New("a stored run keeps its model")
	}
	index := p.find(n, written)
	var content []byte
	if err == nil {
		content, err = index.read()
	}
	if err != nil {
		return d.fault(n, "%s: %w", n.key, err)
	}
	p.PEtabFiles = []string{index.stored()}
	p.Tables, err = petab.Read(index.path, content, func(path string) ([]byte, error) {
		p.PEtabFiles = append(p.PEtabFiles, index.beside(path).stored())
		return index.beside(path).read()
	})
	if err != nil {
		return placedError{err}
	}
	p.takeTables(p.Tables, index.beside(p.Tables.ModelFile).stored())
	return p.Model.SBML.parse(p.Tables.ModelFile)
}

func (p *Problem) takeTables(tables *petab.Problem, modelFile string) {
	m := &p.Model
	p.Parameters = tables.Parameters
	p.Observed = newObserved("", datafile.Data{Table: tables.Data, Warnings: tables.Warnings})
	m.Kind = SBML
	m.SBML = newSBMLFile(modelFile, tables.Model)
	m.Reassign = tables.Version == 1
	for _, c := range tables.Constants {
		m.Constants = append(m.Constants, Constant(c))
	}
	for _, measured := range tables.Measurements {
		m.Measurements = append(m.Measurements, Measurement{measured.Cell, measured.Place, measured.Expression})
	}
	for _, c := range tables.Conditions {
		own := Condition{Name: c.Name, Overrides: storedDefinitions(c.Overrides), Equilibrates: math.IsInf(*c.Start, -1)}
		if !own.Equilibrates {
			own.Start = c.Start
		}
		for _, period := range c.Periods {
			own.Periods = append(own.Periods, Period{period.Start, storedDefinitions(period.Changes)})
		}
		p.Conditions = append(p.Conditions, own)
	}
}

func storedDefinitions(given []simulators.Definition) (stored []Definition) {
	for _, d := range given {
		stored = append(stored, Definition(d))
	}
	return stored
}

// Nominal returns a PEtab problem's nominal value of each parameter, or NaN.
func (p *Problem) Nominal() []float64 {
	nominal := slices.Repeat([]float64{math.NaN()}, len(p.Parameters))
	if p.Tables != nil {
		copy(nominal, p.Tables.Nominal)
	}
	return nominal
}

// measurementsOf returns one for each value of the data.
func measurementsOf(stored []Measurement, data dataset.Table) []simulators.Measurement {
	if stored == nil {
		return nil
	}
	all := make([]simulators.Measurement, len(data.Values))
	for _, m := range stored {
		if 0 <= m.Cell && m.Cell < len(all) {
			all[m.Cell] = simulators.Measurement{Place: m.Place, Expression: m.Expression}
		}
	}
	return all
}

// atTimes returns the model of a PEtab problem as if every observable had been
// measured at the given times. An observable's scale and noise may differ from
// one measurement to the next, so each value takes them from the nearest one: in
// its own condition, if there is one.
func atTimes(m simulators.Model, times []float64) simulators.Model {
	spec, data := m.Spec.(simulators.EquationSpec), m.Data
	type series struct {
		condition string
		column    int
	}
	own, anywhere := map[series][]int{}, map[int]int{}
	for cell, measured := range slices.Backward(spec.Measurements) {
		if measured.Expression != "" {
			s := series{data.Conditions[cell/len(data.Columns)], cell % len(data.Columns)}
			own[s], anywhere[s.column] = append(own[s], cell), cell
		}
	}
	m.Data = m.Layout(simulators.Request{Times: times})
	measurements := make([]simulators.Measurement, len(m.Data.Values))
	for i := range measurements {
		row, column := i/len(data.Columns), i%len(data.Columns)
		nearest, least := anywhere[column], math.Inf(1)
		for _, cell := range own[series{m.Data.Conditions[row], column}] {
			if gap := math.Abs(data.Times[cell/len(data.Columns)] - m.Data.Times[row]); gap <= least {
				nearest, least = cell, gap
			}
		}
		measurements[i], m.Data.Values[i] = spec.Measurements[nearest], data.Values[nearest]
	}
	spec.Measurements = measurements
	m.Spec = spec
	return m
}
