package problem

import (
	"cmp"
	"errors"
	"io"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
	"abcdb/simulators"
	"abcdb/simulators/description"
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
func (p *Problem) Open() (Instance, error) {
	simulator, err := p.NewSimulator()
	if err != nil {
		return Instance{}, err
	}
	m, err := p.OpenWithoutSimulator()
	m.Simulator = simulator
	return m, err
}

// OpenWithoutSimulator is [Problem.Open] for simulations that are made elsewhere.
func (p *Problem) OpenWithoutSimulator() (m Instance, err error) {
	if m.Distance, err = p.NewDistance(); err != nil {
		return Instance{}, err
	}
	if m.Constraint, err = p.NewConstraint(); err != nil {
		return Instance{}, err
	}
	if m.Derived, err = p.describe(p.Model).NewQuantities(); err != nil {
		return Instance{}, p.blame(err)
	}
	if m.Cheap, err = p.NewCheap(); err != nil {
		return Instance{}, err
	}
	if p.Observed != nil {
		m.Observed = new(p.Data())
	}
	if p.Model.Solved() {
		m.Solvers = solvers{p}
	}
	m.Replay, err = p.NewReplay()
	return m, err
}

type solvers struct{ *Problem }

func (s solvers) Pair(likelihood bool) (usual, strict sampler.Simulator, err error) {
	r := simulators.Request{Likelihood: likelihood, Noiseless: !likelihood, Strict: true}
	if strict, err = s.SimulatorFor(r); err == nil {
		r.Strict = false
		usual, err = s.SimulatorFor(r)
	}
	return usual, strict, err
}

// NewReplay builds the simulator if it starts no program, and is otherwise nil.
func (p *Problem) NewReplay() (sampler.Simulator, error) {
	if !p.HasSimulator() || p.Model.External() {
		return nil, nil
	}
	return p.SimulatorFor(simulators.Request{})
}

// Asking returns a copy whose simulators give other times or expressions than the
// data have, and whose digests say so. It serves no run, and is never stored.
func (p *Problem) Asking(r simulators.Request) *Problem {
	asking := *p
	asking.asked = r
	return &asking
}

// NewSimulator builds the simulator that the problem's method needs. That of a
// command is an [io.Closer].
func (p *Problem) NewSimulator() (sampler.Simulator, error) {
	if p.asked.Reshaped() {
		return p.SimulatorFor(p.asked)
	}
	return p.SimulatorFor(simulators.Request{Likelihood: p.row().Input.Likelihood})
}

// NewWorkerSimulator builds a simulator that serves every method.
func (p *Problem) NewWorkerSimulator() (sampler.Simulator, error) {
	if simulator, err := p.SimulatorFor(simulators.Request{Likelihood: true}); err == nil && !p.asked.Reshaped() {
		return simulator, nil
	}
	return p.SimulatorFor(p.asked)
}

// SimulatorFor builds a simulator that gives what is asked for.
func (p *Problem) SimulatorFor(r simulators.Request) (sampler.Simulator, error) {
	if p.Model.Kind == description.NoSimulator {
		return nil, p.blame(p.needsSimulator("model"))
	}
	m := p.describe(p.Model)
	if p.Model.Measurements != nil && len(r.Times) > 0 && len(r.Show) == 0 {
		m, r.Times = p.atTimes(r.Times), nil
	}
	simulator, err := m.NewSimulator(r)
	return simulator, p.blame(err)
}

// CheckRequest refuses a request that the problem has no layout for, or whose
// output would be too large.
func (p *Problem) CheckRequest(r simulators.Request) error {
	const mostValues = 10_000_000
	if !r.Reshaped() {
		return nil
	}
	data := p.Data()
	if p.Observed == nil && p.Model.External() {
		return badinput.Errorf("--times and --show need model.observed; without it the simulator gives only one number")
	}
	conditions, _ := tabular.Distinct(data.Conditions)
	if n := len(r.Times) * max(len(conditions), 1) * cmp.Or(len(r.Show), len(data.Columns)); n > mostValues {
		return badinput.Errorf("--times: that makes %d values, more than the limit of %d", n, mostValues)
	}
	return nil
}

// Layout returns the rows and columns of that simulator's output.
func (p *Problem) Layout(r simulators.Request) dataset.Table { return p.describe(p.Model).Layout(r) }

// NewDistance builds the distance, which is nil without observed data. For a
// method that needs none, it learns nothing.
func (p *Problem) NewDistance() (sampler.Distance, error) {
	distance, err := p.newDistance(p.Distance)
	if _, learns := distance.(sampler.LearnedDistance); learns && !p.traits().NeedsTolerance {
		return p.PlainDistance()
	}
	return distance, err
}

// PlainDistance is [Problem.NewDistance] without the scale and the summaries,
// which only a run's pilot can learn.
func (p *Problem) PlainDistance() (sampler.Distance, error) {
	plain := p.Distance
	plain.Scale, plain.Summaries = "none", "none"
	return p.newDistance(plain)
}

func (p *Problem) newDistance(spec simulators.DistanceSpec) (sampler.Distance, error) {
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

// NewCheap builds the cheap model's simulator, which is nil unless the method
// uses it.
func (p *Problem) NewCheap() (sampler.Simulator, error) {
	if !p.usesCheap() {
		return nil, nil
	}
	return p.newCheap()
}

func (p *Problem) newCheap() (sampler.Simulator, error) {
	simulator, err := p.describe(*p.Cheap).NewSimulator(simulators.Request{})
	if err != nil {
		return nil, p.blame(badinput.Moved(err, "model", "cheap"))
	}
	return simulator, nil
}

// UsedModels returns the models that [Problem.Open] builds.
func (p *Problem) UsedModels() []description.Model {
	if p.usesCheap() {
		return []description.Model{p.Model, *p.Cheap}
	}
	return []description.Model{p.Model}
}
