package problem

import (
	"errors"
	"io"
	"slices"
	"strings"

	"abcdb/sampler"
	"abcdb/simulators"
)

// An Instance is a model that is ready to simulate.
type Instance struct{ sampler.Model }

// Close ends the processes of its external simulators.
func (m Instance) Close() error {
	var err error
	for _, simulator := range []sampler.Simulator{m.Simulator, m.Cheap} {
		if closer, ok := simulator.(io.Closer); ok {
			err = errors.Join(err, closer.Close())
		}
	}
	return err
}

// Open builds the model: it compiles equations and finds programs, but starts
// none. The cheap model is built only for the method that uses it.
func (p *Problem) Open() (m Instance, err error) {
	if m.Simulator, err = p.NewSimulator(); err != nil {
		return Instance{}, err
	}
	if m.Distance, err = p.NewDistance(); err != nil {
		return Instance{}, err
	}
	if m.Cheap, err = p.NewCheap(); err != nil {
		return Instance{}, err
	}
	if p.Observed != nil {
		m.Observed = new(p.Data())
	}
	return m, nil
}

// NewSimulator builds the main model's simulator. That of a command is an
// [io.Closer].
func (p *Problem) NewSimulator() (sampler.Simulator, error) {
	simulator, err := p.newSimulator(p.Model)
	if err != nil {
		return nil, p.blame(err)
	}
	return simulator, nil
}

// NewDistance builds the distance, which is nil without observed data.
func (p *Problem) NewDistance() (sampler.Distance, error) {
	spec := simulators.DistanceSpec(p.Distance)
	if p.Observed != nil {
		distance, err := simulators.NewDistance(spec, p.Data())
		return distance, p.blame(err)
	}
	// A mistyped choice is still a fault, though there is nothing to compare.
	distance, err := simulators.NewDistance(spec, simulators.Observed{Columns: []string{"y"}, Values: []float64{0}})
	if _, learns := distance.(sampler.LearnedDistance); learns || err == nil && spec.Transform == "log" {
		err = errors.New("[distance] needs model.observed; without it the simulator returns the distance itself")
	}
	return nil, p.blame(err)
}

// PlainDistance is [Problem.NewDistance] without the scale and the summaries,
// which only a run's pilot can learn.
func (p *Problem) PlainDistance() (sampler.Distance, error) {
	plain := *p
	plain.Distance.Scale, plain.Distance.Summaries = "none", "none"
	return plain.NewDistance()
}

// NewCheap builds the cheap model's simulator, which is nil unless the method
// uses it.
func (p *Problem) NewCheap() (sampler.Simulator, error) {
	if !p.usesCheap() {
		return nil, nil
	}
	simulator, err := p.newSimulator(*p.Cheap)
	if err != nil {
		return nil, p.blame(errors.New(strings.ReplaceAll(err.Error(), "model.", "cheap.")))
	}
	return simulator, nil
}

func (p *Problem) usesCheap() bool { return p.Cheap != nil && p.Settings.Method == sampler.DAMCMC }

// UsedModels returns the models that [Problem.Open] builds.
func (p *Problem) UsedModels() []Model {
	if p.usesCheap() {
		return []Model{p.Model, *p.Cheap}
	}
	return []Model{p.Model}
}

func (p *Problem) newSimulator(m Model) (sampler.Simulator, error) {
	switch m.Kind {
	case NoSimulator:
		return nil, p.document.needsSimulator("model")
	case Command:
		return simulators.NewExternal(simulators.ExternalSpec{
			Command: m.Command, Protocol: m.Protocol, Dir: p.Dir, Timeout: m.Timeout, Parameters: p.externalParameters(),
		})
	case Builtin:
		return simulators.NewBuiltin(simulators.BuiltinSpec{Name: m.Builtin, Step: m.Step, Solver: m.Solver}, p.Names(), p.Data())
	}
	spec := simulators.EquationSpec{
		Initial: definitions(m.Initial), ODE: definitions(m.ODE), Diffusion: definitions(m.Diffusion), Observe: definitions(m.Observe),
		Reactions: m.Reactions, Solver: m.Solver, Step: m.Step, RTol: m.RTol, ATol: m.ATol, MaxSteps: m.MaxSteps, T0: m.T0,
	}
	for _, c := range m.Constants {
		spec.Constants = append(spec.Constants, simulators.Constant(c))
	}
	return simulators.NewEquations(spec, p.Names(), p.Data())
}

func (p *Problem) externalParameters() []simulators.ExternalParameter {
	parameters := make([]simulators.ExternalParameter, len(p.Parameters))
	for i, parameter := range p.Parameters {
		parameters[i] = simulators.ExternalParameter{Name: parameter.Name, Integer: parameter.Prior.Integer()}
	}
	return parameters
}

// Unpassed lists the parameters that an args command has no placeholder for.
func (p *Problem) Unpassed() []string {
	if !p.Model.External() || p.Model.Protocol == "jsonl" {
		return nil
	}
	arguments := strings.Join(p.Model.Command[1:], " ")
	return slices.DeleteFunc(p.Names(), func(name string) bool { return strings.Contains(arguments, "{"+name+"}") })
}

func definitions(stored []Definition) []simulators.Definition {
	var converted []simulators.Definition
	for _, d := range stored {
		converted = append(converted, simulators.Definition(d))
	}
	return converted
}
