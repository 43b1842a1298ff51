package experiment

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators/internal/formula"
)

// valueName is what an entry of model.noise calls the value of its own column.
const valueName = "value"

// A Box is an experiment of a model that cannot be looked into: a command or a
// built-in model. Inputs go in, a table comes out, and noise is added to that.
type Box struct {
	*Experiment
	program *formula.Program
	inputs  *formula.Block
	entries []*Entry
	columns int
	plan    *Plan
}

// Boxes has a Box for each experiment.
type Boxes []*Box

// NewBoxes compiles the noise of the model's columns, which are the data's in the
// given order. A column with the zero Source is passed on as it is. The
// inputs are names of parameters and constants.
func NewBoxes(experiments []*Experiment, inputs []string, order []int, noise []formula.Source) (boxes Boxes, err error) {
	boxes = make(Boxes, len(experiments))
	for i, e := range experiments {
		if boxes[i], err = e.newBox(inputs, order, noise); err != nil {
			return nil, err
		}
	}
	return boxes, nil
}

func (e *Experiment) newBox(inputs []string, order []int, noise []formula.Source) (*Box, error) {
	d, meanings := e.design, Meanings{}
	if err := d.Claim(meanings); err != nil {
		return nil, err
	}
	// Only what is shown names the columns, which then are the states.
	states := make([]string, len(order))
	for own, column := range order {
		if name := covariateName(d.Data.Columns[column]); len(d.Show) > 0 && name != formula.Time && meanings.Claim(badinput.Place{}, name, "a column") == nil {
			states[own] = name
		}
	}
	p := e.Program(states)
	initial, err := e.InitialValues(states)
	if err := cmp.Or(err, e.Redefine(p)); err != nil {
		return nil, err
	}
	for _, source := range initial {
		return nil, badinput.Errorf("%s: only equations have initial values; make it a constant", source.Key)
	}
	b := &Box{Experiment: e, program: p, inputs: p.Values(inputs...), columns: len(order)}
	if len(d.Show) > 0 {
		noise = d.Shown()
	} else if as, taken := meanings[valueName]; taken && slices.ContainsFunc(noise, func(s formula.Source) bool { return !s.Key.IsZero() }) {
		return nil, badinput.Errorf("%s: %s is what the model gives, so it cannot also be %s", badinput.Key("model.noise"), valueName, as)
	}
	for i, source := range noise {
		column := i
		if len(d.Show) == 0 {
			column = order[i]
			p.Alias(valueName, i)
		}
		if source.Key.IsZero() {
			source = formula.Source{Key: badinput.Key("model.noise", d.Data.Columns[column]), Text: valueName}
		}
		entry, err := NewEntry(p, formula.Noise, column, source)
		if err != nil {
			return nil, err
		}
		b.entries = append(b.entries, entry)
	}
	return b, nil
}

// Uses reports whether the parameter reaches one of the given inputs, or is
// named by the noise or the condition.
func (boxes Boxes) Uses(parameter int, inputs []string) bool {
	return slices.ContainsFunc(boxes, func(b *Box) bool {
		name := b.design.Parameters[parameter]
		return b.program.Uses(parameter) || slices.Contains(inputs, name) && !slices.Contains(Names(b.condition.Overrides), name)
	})
}

// CheckLikelihood says why the noise gives the data no likelihood, if so.
func (boxes Boxes) CheckLikelihood() error {
	for _, b := range boxes {
		if err := b.CheckLikelihood(b.entries); err != nil {
			return err
		}
	}
	return nil
}

// Plan must be called before [Box.NewRun].
func (boxes Boxes) Plan() (err error) {
	for _, b := range boxes {
		if b.plan, err = b.NewPlan(b.program, b.entries); err != nil {
			return err
		}
	}
	return nil
}

// Size is the number of values that the model gives.
func (b *Box) Size() int { return len(b.Rows) * b.columns }

// A BoxRun holds the memory that one caller needs for a Box.
type BoxRun struct {
	box      *Box
	observer Observer
	inputs   []float64
	values   []float64
}

// NewRun returns a run that draws its noise from random.
func (b *Box) NewRun(random *rand.Rand) *BoxRun {
	r := &BoxRun{box: b, inputs: make([]float64, b.inputs.Len())}
	r.observer = Observer{Plan: b.plan, Path: r, Machine: b.program.NewMachine(nil, random), Random: random}
	return r
}

// Start begins a simulation, and returns the model's inputs under the condition.
func (r *BoxRun) Start(theta []float64) []float64 {
	r.observer.Machine.Start(theta, 0)
	r.observer.Machine.Run(r.box.inputs, r.inputs)
	return r.inputs
}

// Finish adds to a result what is observed of the values that the model gave.
func (r *BoxRun) Finish(values []float64, result *sampler.Result) error {
	r.values = values
	return r.observer.Observe(result)
}

// Load implements [Path].
func (r *BoxRun) Load(i int) {
	r.observer.Machine.SetState(r.observer.rows[i].time, r.values[i*r.box.columns:][:r.box.columns])
}

// LoadMended implements [Path]. A value that is below zero by a tiny share of
// its column's peak is put down to the model's solver.
func (r *BoxRun) LoadMended(i int) (mended bool) {
	const tiny = 1e-6
	n := r.box.columns
	if !slices.ContainsFunc(r.values[i*n:][:n], math.Signbit) {
		return false
	}
	row := slices.Clone(r.values[i*n:][:n])
	for j, v := range row {
		for at := j; v < 0 && at < len(r.values); at += n {
			if -v <= tiny*r.values[at] {
				row[j], mended = -v, true
				break
			}
		}
	}
	if mended {
		r.observer.Machine.SetState(r.observer.rows[i].time, row)
	}
	return mended
}
