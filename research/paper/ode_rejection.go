package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
	"abcdb/sampler"
)

type odeDraw struct {
	theta    [2]float64
	distance float64
}

// odeDraws are prior draws that came close to the data.
type odeDraws []odeDraw

// rejectODE is rejection ABC that shares no code with the samplers. It draws
// equally often in each cell of a grid over the prior, but gives up on a cell
// whose first draws all miss by several times the sd of the distance.
func rejectODE(ctx context.Context, p problem.Problem, epsilon, scale float64) (odeDraws, error) {
	const side, probes, hopeless = 100, 4, 1.0
	perCell := max(probes, int(600*scale))
	model, err := p.Open()
	if err != nil {
		return nil, err
	}
	defer model.Close()
	cells, err := study.Map(ctx, side*side, func(ctx context.Context, cell int) (near odeDraws, _ error) {
		random, promising := rand.New(rand.NewPCG(uint64(p.Settings.Seed), uint64(cell))), false
		for n := 0; n < probes || promising && n < perCell; n++ {
			var d odeDraw
			for i, place := range []int{cell / side, cell % side} {
				d.theta[i] = p.Parameters[i].Prior.Quantile((float64(place) + random.Float64()) / side)
			}
			r, err := model.Simulator.Simulate(ctx, d.theta[:], 1+random.Int32N(1<<31-1))
			if err != nil {
				return nil, err
			}
			r.Measure(model.Distance)
			if r.Status != sampler.StatusOK {
				return nil, fmt.Errorf("the ODE failed at %v: %s", d.theta, r.Message)
			}
			d.distance = r.Distance
			if d.distance < epsilon {
				near = append(near, d)
			}
			promising = promising || d.distance < epsilon+hopeless
		}
		return near, nil
	})
	return slices.Concat(cells...), err
}

// marginals are those of the ABC posterior at a tolerance.
func (draws odeDraws) marginals(epsilon float64) []posterior.Marginal {
	var first, second, masses []float64
	for _, d := range draws {
		if d.distance < epsilon {
			first, second, masses = append(first, d.theta[0]), append(second, d.theta[1]), append(masses, 1)
		}
	}
	return []posterior.Marginal{posterior.Tabulated(first, masses), posterior.Tabulated(second, masses)}
}
