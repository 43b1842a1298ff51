package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/sampler"
	"abcdb/simulators"
)

// hasTolerance reports whether the settings give one.
func (p *Problem) hasTolerance() bool {
	return p.Settings.Epsilon != 0 || p.Settings.EpsilonQuantile != 0
}

// fillDefaults sets what the document leaves out, where that depends on the model.
func (p *Problem) fillDefaults() {
	s, d := &p.Settings, p.document
	if !d.has("sampler", "seed") {
		s.Seed = 1 + rand.Int64N(math.MaxInt32)
	}
	if !d.has("sampler", "method") && !p.hasTolerance() {
		p.chooseMethod()
	}
	if !p.traits().NeedsTolerance {
		s.Epsilon, s.EpsilonQuantile = 0, 0
	}
	s.MaxSimulations = cmp.Or(s.MaxSimulations, p.traits().Budget)
	if !d.has("model", "keep_outputs") && !p.Model.External() {
		s.KeepOutputs = sampler.KeepNone // the seed gives them again
	}
	s.KeepOutputs = cmp.Or(p.row().Input.Keep, s.KeepOutputs)
	if !d.has("surrogate", "screen") {
		s.Surrogate.Screen = p.row().ScreensCommands && p.Model.External()
	}
}

func (p *Problem) chooseMethod() {
	model := p.forMethods()
	for _, row := range methods.Table {
		if row.Default == nil {
			continue
		}
		if reason := row.Default(model); reason != "" {
			p.Settings.Method, p.Reason = sampler.Method(row.Name), reason
		}
	}
}

func (p *Problem) forMethods() methods.Model {
	return methods.Model{
		Observed: p.Observed != nil, Cheap: p.Cheap != nil, OnlyLikelihood: p.Model.Returns == returnsLikelihood,
		MaxSimulations: p.Settings.MaxSimulations, CheckLikelihood: p.CheckLikelihood,
		NoLikelihood: sync.OnceValue(func() error { return p.describe(p.Model).CheckLikelihood() }),
	}
}

// Validate checks the settings, which only a run needs, and that the method
// suits the model.
func (p *Problem) Validate() error {
	if p.Parameters == nil {
		return p.blame(errors.New(`an SBML model by itself can only be simulated. To fit it, write a problem file with sbml = "..." and observed = "..." under [model], or a PEtab problem`))
	}
	if err := p.Problem.Validate(); err != nil {
		return p.blame(err)
	}
	return p.blame(p.checkMethod())
}

func (p *Problem) checkMethod() error {
	method := p.Settings.Method
	if !slices.Contains(sampler.Methods(), method) && p.document.has("sampler", "method") {
		return badinput.Errorf("%s: %s does not sample; \"abcdb import\" adds such a run", badinput.Key("sampler.method"), method)
	}
	return p.row().Input.Suits(string(method), p.forMethods())
}

// CheckLikelihood returns nil if the model has a likelihood, and otherwise why
// not, and then the advice.
func (p *Problem) CheckLikelihood(advice string) error {
	if !p.Model.External() { // any other fault comes first
		if _, err := p.SimulatorFor(simulators.Request{}); err != nil {
			return err
		}
	}
	if err := p.describe(p.Model).CheckLikelihood(); err != nil {
		return p.blame(fmt.Errorf("%w\n%s", err, advice))
	}
	return nil
}

// Check is [Problem.Validate] for a problem that may have no tolerance yet. It
// also builds the cheap model, whatever the method.
func (p *Problem) Check() (needsTolerance bool, err error) {
	// Without a likelihood or outputs, a problem that names no method can only use ABC.
	mayNeedOne := p.traits().NeedsTolerance || p.Reason != ""
	needsTolerance = !p.hasTolerance() && mayNeedOne && p.Validate() != nil
	trial := *p
	if needsTolerance {
		trial.Settings.Epsilon = 1
		if p.Reason != "" {
			trial.Settings.Method = sampler.Defaults().Method
		}
	}
	if err := trial.Validate(); err != nil || p.Cheap == nil {
		return needsTolerance, err
	}
	cheap, err := p.newCheap()
	return needsTolerance, errors.Join(err, Instance{sampler.Model{Cheap: cheap}}.Close())
}
