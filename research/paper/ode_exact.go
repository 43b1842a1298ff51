package main

import (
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
	logLikelihood, err := odeLikelihood(ctx, p)
	if err != nil {
		return nil, err
	}
	var box [2][2]float64
	for i := range box {
		box[i][0], box[i][1] = p.Parameters[i].Prior.Bounds()
	}
	coarse, err := integrate(logLikelihood, box, 101)
	if err != nil {
		return nil, err
	}
	for i, m := range coarse {
		const tail = 1e-6
		spacing := (box[i][1] - box[i][0]) / 100
		box[i] = [2]float64{max(m.Quantile(tail)-spacing, box[i][0]), min(m.Quantile(1-tail)+spacing, box[i][1])}
	}
	return integrate(logLikelihood, box, nodes)
}

type logDensity func(theta []float64) (float64, error)

func odeLikelihood(ctx context.Context, p problem.Problem) (logDensity, error) {
	data, sd := p.Data(), []float64{1, 3}
	solution, err := simulators.NewEquations(simulators.EquationSpec{
		Initial: []simulators.Definition{{Name: "x1", Expression: "7"}, {Name: "x2", Expression: "-10"}},
		ODE:     []simulators.Definition{{Name: "x1", Expression: "72 / (36 + x2) - theta1"}, {Name: "x2", Expression: "theta2 * x1 - 1"}},
		Observe: []simulators.Definition{{Name: "x1", Expression: "x1"}, {Name: "x2", Expression: "x2"}},
		Solver:  "rk4", Step: 0.25,
	}, p.Names(), data)
	return func(theta []float64) (sum float64, err error) {
		r, err := solution.Simulate(ctx, theta, 1)
		if err == nil && r.Status != sampler.StatusOK {
			err = fmt.Errorf("the ODE failed at %v: %s", theta, r.Message)
		}
		for i, x := range r.Output {
			z := (data.Values[i] - x) / sd[i%2]
			sum -= z * z / 2
		}
		return sum, err
	}, err
}

func integrate(f logDensity, box [2][2]float64, nodes int) (marginals []posterior.Marginal, err error) {
	var axes, masses [2][]float64
	for i, ends := range box {
		axes[i], masses[i] = floats.Span(make([]float64, nodes), ends[0], ends[1]), make([]float64, nodes)
	}
	logs := make([]float64, nodes*nodes)
	for k := range logs {
		if logs[k], err = f([]float64{axes[0][k/nodes], axes[1][k%nodes]}); err != nil {
			return nil, err
		}
	}
	peak := floats.Max(logs)
	for k, value := range logs {
		mass := math.Exp(value - peak)
		masses[0][k/nodes] += mass
		masses[1][k%nodes] += mass
	}
	return []posterior.Marginal{posterior.Tabulated(axes[0], masses[0]), posterior.Tabulated(axes[1], masses[1])}, nil
}
