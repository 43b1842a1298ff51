package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"abcdb/sampler"
	"abcdb/simulators"
)

// budgets stand in for a missing max_simulations.
var budgets = map[sampler.Method]int64{sampler.Importance: 30_000, sampler.Exact: 2_000_000, sampler.Learned: 10_000}

// UsesLikelihood reports whether the method works on the model's own likelihood.
func (p *Problem) UsesLikelihood() bool { return p.Settings.Method == sampler.Exact }

// UsesTolerance reports whether the method works on distances.
func (p *Problem) UsesTolerance() bool { return !p.UsesLikelihood() && !p.learnsOutputs() }

func (p *Problem) learnsOutputs() bool { return p.Settings.Method == sampler.Learned }

func (p *Problem) usesCheap() bool { return p.Cheap != nil && p.Settings.Method == sampler.DAMCMC }

// HasTolerance reports whether the settings give one.
func (p *Problem) HasTolerance() bool {
	return p.Settings.Epsilon != 0 || p.Settings.EpsilonQuantile != 0
}

// fillDefaults sets what the document leaves out, where that depends on the model.
func (p *Problem) fillDefaults() {
	s, d := &p.Settings, p.document
	if !d.has("sampler", "seed") {
		s.Seed = 1 + rand.Int64N(math.MaxInt32)
	}
	if !d.has("sampler", "method") && !p.HasTolerance() {
		p.chooseMethod()
	}
	if !p.UsesTolerance() {
		s.Epsilon, s.EpsilonQuantile = 0, 0
	}
	s.MaxSimulations = cmp.Or(s.MaxSimulations, budgets[s.Method])
	switch {
	case p.learnsOutputs():
		s.KeepOutputs = sampler.KeepAll
	case !d.has("model", "keep_outputs") && !p.Model.External():
		s.KeepOutputs = sampler.KeepNone // the seed gives them again
	}
	if p.UsesLikelihood() && !d.has("surrogate", "screen") {
		s.Surrogate.Screen = p.Model.External()
	}
}

func (p *Problem) chooseMethod() {
	if err := p.describe(p.Model).CheckLikelihood(); err != nil {
		p.Settings.Method, p.Reason = sampler.Learned, fmt.Sprintf("no tolerance is given, and the model has no likelihood (%v)", err)
		return
	}
	p.Settings.Method, p.Reason = sampler.Exact, "no tolerance is given, and the model has a likelihood"
}

// Validate checks the settings, which only a run needs, and that the method
// suits the model.
func (p *Problem) Validate() error {
	if err := p.Problem.Validate(); err != nil {
		return p.blame(err)
	}
	return p.blame(p.checkMethod())
}

func (p *Problem) checkMethod() error {
	switch method := p.Settings.Method; {
	case p.UsesLikelihood():
		return p.CheckLikelihood(fmt.Sprintf("The method %s needs a likelihood. Without one, use --method learned, or give a tolerance and no method", method))
	case p.Model.Returns == returnsLikelihood:
		return fmt.Errorf("model.returns: the command gives only a log likelihood, which the method %s cannot use; add --method exact", method)
	case p.learnsOutputs() && p.Observed == nil:
		return fmt.Errorf("sampler: the method %s needs model.observed and the simulator's outputs, but the simulator returns only a distance. "+
			"Return the outputs, or give a tolerance: --epsilon, or epsilon_quantile = 0.01 under [sampler]", method)
	}
	return nil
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
	trial := *p
	if needsTolerance = !p.HasTolerance() && (p.UsesTolerance() || p.Reason != "" && p.learnsOutputs()) && p.Validate() != nil; needsTolerance {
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
