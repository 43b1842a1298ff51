package simulators

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/sampler"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/models"
	"abcdb/simulators/internal/solve"
)

// A BuiltinSpec chooses one of the paper's models.
type BuiltinSpec struct {
	// Name is "toy", "ode", "blowfly", "autoreg-d1", "autoreg-d2" or "autoreg-d3".
	Name string
	// Step is the solver's longest step. Zero means the model's own.
	Step float64
	// Solver is empty for the model's own. The blowfly model has "euler" and
	// "coarse", the paper's cheap solver: steps of 2 for forty time units, and
	// then one step for each observation.
	Solver string
}

// builtinStepLimit bounds the time and the memory of one simulation.
const builtinStepLimit = 30_000_000

// NewBuiltin returns a built-in model that is observed at the times of the
// data. It finds its parameters by name and ignores any others. Data columns
// are matched by name without regard to case, and the rest by position.
func NewBuiltin(spec BuiltinSpec, parameters []string, data Observed) (sampler.Simulator, error) {
	return Model{Spec: spec, Parameters: parameters, Data: data}.NewSimulator(Request{})
}

// A builtin is a built-in model that is compiled for each experiment.
type builtin struct {
	models.Model
	design experiment.Design
	// order holds the data's column for each of the model's.
	order []int
	boxes experiment.Boxes
	grids []solve.Grid
	// plain tells that the model has only its own errors, which are then drawn
	// in a loop of their own: the paper's runs spend their time there.
	plain bool
}

func (spec BuiltinSpec) describe() description.Model {
	return description.Model{Kind: description.Builtin, Builtin: spec.Name, Step: spec.Step, Solver: spec.Solver}
}

func compileBuiltin(design experiment.Design) (compiled, error) {
	names := numeric.Map(models.All(), func(m models.Model) string { return m.Name })
	index := slices.Index(names, design.Builtin)
	if index < 0 {
		return nil, badinput.Errorf("%s: %w", badinput.Key("model.builtin"), suggest.Unknown("model", design.Builtin, names))
	}
	b := &builtin{Model: models.All()[index], design: design}
	b.plain = len(design.Noise) == 0 && len(design.Show) == 0 && !design.Likelihood && !design.Noiseless
	experiments, err := design.Experiments()
	if err = cmp.Or(b.checkInputs(), err); err != nil {
		return nil, err
	}
	for _, e := range experiments {
		grid, err := b.newGrid(e)
		if err != nil {
			return nil, err
		}
		b.grids = append(b.grids, grid)
	}
	if b.order, err = builtinColumns(b.Model, design.Data); err != nil {
		return nil, err
	}
	sources, err := b.noise()
	if err != nil {
		return nil, err
	}
	b.boxes, err = experiment.NewBoxes(experiments, b.Parameters, b.order, sources)
	return b, err
}

// checkInputs finds each of the model's parameters, which may be a constant.
func (b *builtin) checkInputs() error {
	for _, name := range b.Parameters {
		if slices.Contains(b.design.Inputs(), name) {
			continue
		}
		hint := ""
		spare := slices.DeleteFunc(b.design.Inputs(), func(p string) bool { return slices.Contains(b.Parameters, p) })
		if len(spare) > 0 {
			hint = fmt.Sprintf("; is %q meant to be it?", suggest.Nearest(name, spare))
		}
		return fmt.Errorf("parameters.%s is missing: the model %q needs %s%s", name, b.Name, strings.Join(b.Parameters, ", "), hint)
	}
	return nil
}

// noise returns that of each of the model's columns: what is given for it, or
// else its own error.
func (b *builtin) noise() ([]formula.Source, error) {
	byColumn, err := experiment.ByColumn("model.noise", b.design.Noise, b.design.Data.Columns, false)
	if err != nil {
		return nil, err
	}
	sources := make([]formula.Source, len(b.order))
	for own, column := range b.order {
		if sources[own] = byColumn[column]; sources[own].Key.IsZero() && len(b.Errors) > 0 {
			e := b.Errors[own]
			sources[own] = formula.Source{Key: badinput.Key("model.builtin"), Text: "normal(value, " + cmp.Or(e.Parameter, fmt.Sprint(e.SD)) + ")"}
		}
	}
	return sources, nil
}

func (b *builtin) Uses(parameter int) bool {
	return b.boxes.Uses(parameter, b.Parameters)
}

func (b *builtin) CheckLikelihood() error {
	if b.Random {
		return badinput.Errorf("%s: the model %q is random in itself; a likelihood needs all randomness to be noise on what is observed", badinput.Key("model.builtin"), b.Name)
	}
	return b.boxes.CheckLikelihood()
}

// builtinColumns finds the data's column for each column of the model.
func builtinColumns(model models.Model, data Observed) ([]int, error) {
	if data.Rows() == 0 {
		return nil, badinput.Errorf("%s: the model %q needs observed data, with the columns %s", badinput.Key("model.observed"), model.Name, strings.Join(model.Columns, ", "))
	}
	if len(data.Columns) != len(model.Columns) {
		return nil, badinput.Errorf("%s: the model %q gives %d data column(s) (%s), but the observed data have %d (%s)", badinput.Key("model.observed"),
			model.Name, len(model.Columns), strings.Join(model.Columns, ", "), len(data.Columns), strings.Join(data.Columns, ", "))
	}
	order := make([]int, len(model.Columns))
	for own, name := range model.Columns {
		order[own] = slices.IndexFunc(data.Columns, func(c string) bool { return strings.EqualFold(strings.TrimSpace(c), name) })
	}
	for column := range data.Columns {
		if !slices.Contains(order, column) {
			order[slices.Index(order, -1)] = column
		}
	}
	return order, nil
}

func (b *builtin) newGrid(e *experiment.Experiment) (solve.Grid, error) {
	model, spec := b.Model, b.design.Model
	if len(model.Solvers) == 0 {
		if spec.Step != 0 || spec.Solver != "" {
			return solve.Grid{}, badinput.Errorf("%s and %s do not apply to the model %q, which solves no equation", badinput.Key("model.step"), badinput.Key("model.solver"), model.Name)
		}
		return solve.Grid{}, nil
	}
	names := numeric.Map(model.Solvers, func(s models.Solver) string { return s.Name })
	index := slices.Index(names, cmp.Or(spec.Solver, names[0]))
	if index < 0 {
		return solve.Grid{}, badinput.Errorf("%s: for the model %q, %w", badinput.Key("model.solver"), model.Name, suggest.Unknown("solver", spec.Solver, names))
	}
	if !(spec.Step >= 0) || math.IsInf(spec.Step, 0) {
		return solve.Grid{}, badinput.Errorf("%s is %v; it must be a positive number", badinput.Key("model.step"), spec.Step)
	}
	if b.design.Data.Rows() == 0 {
		return solve.Grid{}, badinput.Errorf("%s: the model needs observed data, which give it its times and columns", badinput.Key("model.observed"))
	}
	whole, err := solve.NewSchedule(b.design.Data.Times, model.Start)
	if err != nil {
		return solve.Grid{}, err
	}
	schedule, err := e.Schedule(e.Times, whole.Start)
	if err != nil {
		return solve.Grid{}, err
	}
	solver := model.Solvers[index]
	grid, err := solve.NewGrid(schedule, cmp.Or(spec.Step, solver.Step), builtinStepLimit)
	if err == nil && solver.CoarseAfter > 0 {
		grid.CoarsenFrom(schedule.Start + solver.CoarseAfter)
	}
	return grid, err
}
