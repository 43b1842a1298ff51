package simulators

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
)

func (b *builtin) NewSimulator() (sampler.Simulator, error) {
	if err := b.boxes.Plan(); err != nil {
		return nil, err
	}
	return b.design.InProcess(func(random *rand.Rand) []experiment.Run {
		return numeric.Generate(len(b.boxes), func(i int) experiment.Run { return b.newRun(i, random) })
	}), nil
}

// newRun returns one caller's instance of the i-th experiment.
func (b *builtin) newRun(i int, random *rand.Rand) experiment.Run {
	box := b.boxes[i]
	model, observer := b.New(b.grids[i], random), box.NewRun(random)
	values, sd := make([]float64, box.Size()), make([]float64, len(b.order))
	return func(ctx context.Context, theta []float64, result *sampler.Result) error {
		inputs := observer.Start(theta)
		for own, e := range b.Errors {
			sd[own] = e.SD
			if e.Parameter != "" {
				sd[own] = inputs[slices.Index(b.Parameters, e.Parameter)]
			}
			if !(sd[own] >= 0) {
				return fmt.Errorf("%s is %.6g; it must not be negative", e.Parameter, sd[own])
			}
		}
		if err := model(ctx, inputs, values); err != nil {
			return err
		}
		if !b.plain {
			return observer.Finish(values, result)
		}
		measure(result.Output, values, sd, box.Rows, b.order, random)
		return nil
	}
}

// measure writes values with normal errors to some rows of the output.
func measure(output, values, sd []float64, rows, order []int, random *rand.Rand) {
	n := len(order)
	for i, row := range rows {
		for own, column := range order {
			v := values[i*n+own]
			if sd[own] != 0 {
				v += sd[own] * random.NormFloat64()
			}
			output[row*n+column] = v
		}
	}
}
