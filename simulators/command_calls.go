package simulators

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/protocol"
)

// calls makes one simulation of a call to the program for each condition.
type calls struct {
	*command
	simulator *protocol.Simulator
	parts     []*protocol.Part
	size      int
	callers   sync.Pool
}

// A caller holds the memory of one simulation at a time.
type caller struct {
	source rand.PCG
	runs   []*experiment.BoxRun
}

func (c *calls) takeCaller(seed int32) *caller {
	own, ok := c.callers.Get().(*caller)
	if !ok {
		own = new(caller)
		for _, b := range c.boxes {
			own.runs = append(own.runs, b.NewRun(rand.New(&own.source)))
		}
	}
	experiment.Seed(&own.source, uint64(seed))
	return own
}

func (c *calls) Simulate(ctx context.Context, theta []float64, seed int32) (whole sampler.Result, err error) {
	if len(theta) != len(c.design.Parameters) {
		return whole, fmt.Errorf("the simulator takes %d parameters, but was given %d", len(c.design.Parameters), len(theta))
	}
	if err := c.program.CheckInputs(theta); err != nil {
		return whole, err
	}
	own := c.takeCaller(seed)
	defer c.callers.Put(own)
	if c.direct {
		return c.simulator.Run(ctx, protocol.Call{Inputs: own.runs[0].Start(theta), Seed: seed, Part: c.parts[0]})
	}
	whole.Output = make([]float64, c.size)
	for i, run := range own.runs {
		failed := func(status sampler.Status, why error) (sampler.Result, error) {
			return sampler.Result{Status: status, Message: c.boxes[i].Explain(why).Error(), Elapsed: whole.Elapsed}, nil
		}
		inputs := run.Start(theta)
		if err := c.program.CheckInputs(inputs); err != nil {
			return failed(sampler.StatusError, err)
		}
		r, err := c.simulator.Run(ctx, protocol.Call{Inputs: inputs, Seed: conditionSeed(seed, i), Part: c.parts[i]})
		if err != nil {
			return sampler.Result{}, err
		}
		whole.Elapsed, whole.Message = whole.Elapsed+r.Elapsed, r.Message
		switch {
		case r.Status != sampler.StatusOK:
			return failed(r.Status, errors.New(r.Message))
		case r.HasDistance:
			return failed(sampler.StatusInvalid, badinput.Errorf(`with conditions or %s, the answer must be an "output" and no "distance"`, badinput.Key("model.noise")))
		}
		if err := run.Finish(r.Output, &whole); err != nil {
			return failed(sampler.StatusError, err)
		}
	}
	return whole, nil
}

// conditionSeed is the seed itself for the first condition. The others follow in
// strides of the golden section, modulo a prime, so they all differ. Stored seeds
// depend on it.
func conditionSeed(seed int32, condition int) int32 {
	const stride = 1_327_217_885
	return int32(1 + (int64(seed)-1+int64(condition)*stride)%math.MaxInt32)
}
