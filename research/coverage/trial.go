package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

// methods starts with the yardstick, which also sets the tolerance.
var methods = [...]sampler.Method{sampler.Rejection, sampler.EjMCMC, sampler.EjASMC, sampler.Importance}

const yardstick = 0

// levels are those of the central intervals.
var levels = [...]float64{0.5, 0.9}

// A trial is what each method made of one data set.
type trial [len(methods)]outcome

type outcome struct {
	// trouble says why the run failed or stopped short.
	trouble string
	// intervals go by parameter and level. A run that failed has none.
	intervals   [][len(levels)]interval
	simulations int64
	ess         float64
}

type interval struct {
	covers bool
	width  float64
	// mass is the share of the yardstick's draws inside, or NaN if it has none.
	mass float64
}

// try draws the numbered data set, and fits it in a database that is thrown
// away. Its error ends the calibration; a run's failure is part of the trial.
func (c *calibration) try(ctx context.Context, number int) (t trial, err error) {
	random := rand.New(rand.NewPCG(uint64(c.seed), uint64(number)))
	p := *c.problem
	truth, failure, err := drawData(ctx, &p, random)
	if err != nil || failure != "" {
		for m := range t {
			t[m].trouble = "no data set: " + failure
		}
		return t, err
	}
	d, discard, err := study.Scratch(ctx)
	if err != nil {
		return t, err
	}
	defer func() { err = cmp.Or(err, discard()) }()

	var (
		epsilon   float64
		reference []posterior.Marginal
	)
	for m, method := range methods {
		p.Settings = c.settings(method)
		p.Settings.Seed = random.Int64()
		if m != yardstick {
			if !(epsilon > 0) {
				t[m].trouble = "rejection found no tolerance"
				continue
			}
			p.Settings.Epsilon, p.Settings.EpsilonQuantile = epsilon, 0
		}
		id, failure := study.Sample(ctx, d, "", &p, 0, 1)
		if ctx.Err() != nil || id == 0 {
			return t, cmp.Or(ctx.Err(), failure)
		}
		run, err := study.Load(ctx, d, id)
		if err != nil {
			return t, err
		}
		var marginals []posterior.Marginal
		if failure == nil && run.Sample.Draws > 0 {
			marginals = run.Marginals()
		}
		if m == yardstick {
			epsilon, reference = run.Epsilon, marginals
		}
		t[m] = judge(run, marginals, reference, truth)
	}
	return t, nil
}

// drawData replaces the problem's observations with a simulation at values from
// the prior, which it returns. What was missing stays missing.
func drawData(ctx context.Context, p *problem.Problem, random *rand.Rand) (truth []float64, failure string, err error) {
	model, err := p.Open()
	if err != nil {
		return nil, "", err
	}
	defer func() { err = cmp.Or(err, model.Close()) }()
	truth = study.Draw(p.Parameters, model.Constraint, random)
	distance, err := p.PlainDistance()
	if err != nil {
		return nil, "", err
	}
	r, err := model.Simulator.Simulate(ctx, truth, 1+random.Int32N(math.MaxInt32))
	if err != nil {
		return nil, "", err
	}
	r.Measure(distance)
	if r.Status != sampler.StatusOK {
		return nil, fmt.Sprintf("the simulation at %.4g failed: %s", truth, r.Message), nil
	}
	if len(r.Output) != len(p.Observed.Values) {
		return nil, "", fmt.Errorf("the simulator must answer with the %d values of a data set, not with a distance", len(p.Observed.Values))
	}
	observed := *p.Observed
	observed.File, observed.Values = "", make([]*float64, len(r.Output))
	for i, value := range p.Observed.Values {
		if value != nil {
			observed.Values[i] = &r.Output[i]
		}
	}
	p.Observed = &observed
	return truth, "", nil
}

func judge(run study.Run, marginals, reference []posterior.Marginal, truth []float64) (o outcome) {
	o.simulations, _ = run.Simulations()
	if run.Status != db.Done || marginals == nil {
		o.trouble = cmp.Or(run.Message, "it has no draws")
	}
	if marginals == nil {
		return o
	}
	o.ess = study.LeastESS(marginals)
	o.intervals = make([][len(levels)]interval, len(marginals))
	for i, m := range marginals {
		for k, level := range levels {
			lower, upper := m.Quantile((1-level)/2), m.Quantile((1+level)/2)
			in := interval{covers: lower <= truth[i] && truth[i] <= upper, width: upper - lower, mass: math.NaN()}
			if reference != nil {
				in.mass = reference[i].Below(math.Nextafter(upper, math.Inf(1))) - reference[i].Below(lower)
			}
			o.intervals[i][k] = in
		}
	}
	return o
}

// settings are the product's defaults, at the sizes of the flags. The problem's
// own were chosen for its own data.
func (o options) settings(method sampler.Method) sampler.Settings {
	s := sampler.Defaults()
	s.Method, s.EpsilonQuantile, s.KeepOutputs = method, o.quantile, sampler.KeepNone
	s.Iterations, s.Particles, s.Surrogate.Training = o.iterations, o.particles, o.training
	switch traits := method.Traits(); {
	case traits.Draws == sampler.Independent:
		s.Iterations = o.draws
	case traits.SpendsBudget:
		s.MaxSimulations = o.simulations
	}
	return s
}
