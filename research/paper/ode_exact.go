package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
	"abcdb/simulators"
)

// exactODE returns the marginals of the posterior under the ODE's Gaussian
// likelihood, by quadrature. A first grid over the prior finds the box that
// holds the mass, and a second of that many nodes a side covers the box.
func exactODE(ctx context.Context, p problem.Problem, nodes int) ([]posterior.Marginal, error) {
	model, err := p.SimulatorFor(simulators.Request{Likelihood: true})
	if err != nil {
		return nil, err
	}
	var box [2][2]float64
	for i := range box {
		box[i][0], box[i][1] = p.Parameters[i].Prior.Bounds()
	}
	coarse, err := integrate(ctx, model, box, 101)
	if err != nil {
		return nil, err
	}
	for i, m := range coarse {
		const tail = 1e-6
		spacing := (box[i][1] - box[i][0]) / 100
		box[i] = [2]float64{max(m.Quantile(tail)-spacing, box[i][0]), min(m.Quantile(1-tail)+spacing, box[i][1])}
	}
	return integrate(ctx, model, box, nodes)
}

func integrate(ctx context.Context, model sampler.Simulator, box [2][2]float64, nodes int) ([]posterior.Marginal, error) {
	var axes, masses [2][]float64
	for i, ends := range box {
		axes[i], masses[i] = floats.Span(make([]float64, nodes), ends[0], ends[1]), make([]float64, nodes)
	}
	logs := make([]float64, nodes*nodes)
	for k := range logs {
		r, err := model.Simulate(ctx, []float64{axes[0][k/nodes], axes[1][k%nodes]}, 1)
		if err != nil || r.Status != sampler.StatusOK {
			return nil, cmp.Or(err, fmt.Errorf("the ODE failed: %s", r.Message))
		}
		logs[k] = r.LogLikelihood
	}
	peak := floats.Max(logs)
	for k, value := range logs {
		mass := math.Exp(value - peak)
		masses[0][k/nodes] += mass
		masses[1][k%nodes] += mass
	}
	return []posterior.Marginal{posterior.Tabulated(axes[0], masses[0]), posterior.Tabulated(axes[1], masses[1])}, nil
}
