package problem

import (
	"errors"
	"math"
	"slices"

	"abcdb/internal/input/datafile"
	"abcdb/internal/input/petab"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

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
	p.Model, p.Parameters = p.Tables.Model, p.Tables.Parameters
	p.Model.SBML.File = index.beside(p.Model.SBML.File).stored()
	p.Observed = newObserved("", datafile.Data{Table: p.Tables.Data, Warnings: p.Tables.Warnings})
	return nil
}

// Nominal returns a PEtab problem's nominal value of each parameter, or NaN.
func (p *Problem) Nominal() []float64 {
	nominal := slices.Repeat([]float64{math.NaN()}, len(p.Parameters))
	if p.Tables != nil {
		copy(nominal, p.Tables.Nominal)
	}
	return nominal
}

// atTimes returns the model of a PEtab problem as if every observable had been
// measured at the given times. An observable's scale and noise may differ from
// one measurement to the next, so each value takes them from the nearest one: in
// its own condition, if there is one.
func (p *Problem) atTimes(times []float64) simulators.Model {
	type series struct {
		condition string
		column    int
	}
	data := p.Data()
	own, anywhere := map[series][]description.Measurement{}, map[int]description.Measurement{}
	for _, m := range slices.SortedFunc(slices.Values(p.Model.Measurements), func(a, b description.Measurement) int { return b.Cell - a.Cell }) {
		if 0 <= m.Cell && m.Cell < len(data.Values) {
			s := series{data.Conditions[m.Cell/len(data.Columns)], m.Cell % len(data.Columns)}
			own[s], anywhere[s.column] = append(own[s], m), m
		}
	}
	model, layout := p.Model, p.Layout(simulators.Request{Times: times})
	model.Measurements = make([]description.Measurement, len(layout.Values))
	for cell := range layout.Values {
		row, column := cell/len(data.Columns), cell%len(data.Columns)
		nearest, least := anywhere[column], math.Inf(1)
		for _, m := range own[series{layout.Conditions[row], column}] {
			if gap := math.Abs(data.Times[m.Cell/len(data.Columns)] - layout.Times[row]); gap <= least {
				nearest, least = m, gap
			}
		}
		layout.Values[cell] = data.Values[nearest.Cell]
		nearest.Cell = cell
		model.Measurements[cell] = nearest
	}
	described := p.describe(model)
	described.Data = layout
	return described
}
