package simulators

import (
	"errors"
	"slices"
	"strings"

	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
)

// A command is an external simulator that has been checked against a design.
type command struct {
	ExternalSpec
	design experiment.Design
}

func (spec ExternalSpec) compile(design experiment.Design, noise []Definition) (compiled, error) {
	if len(noise)+len(design.Constants)+len(design.Conditions)+len(design.Data.Conditions) > 0 || design.Reshaped() || spec.PrivateFolder || spec.Returns == "log_likelihood" {
		return nil, errors.New("model.command cannot yet have noise, constants, conditions, other times, a private folder or a likelihood")
	}
	return &command{spec, design}, nil
}

func (c *command) CheckLikelihood() error {
	return errors.New("model.command gives no likelihood")
}

func (c *command) Uses(parameter int) bool {
	return c.Protocol == "jsonl" || slices.ContainsFunc(c.Command, func(arg string) bool { return strings.Contains(arg, "{"+c.design.Parameters[parameter]+"}") })
}

func (c *command) NewSimulator() (sampler.Simulator, error) {
	e, err := NewExternal(c.ExternalSpec)
	if err != nil {
		return nil, err
	}
	return e, nil
}
