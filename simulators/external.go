package simulators

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"abcdb/internal/suggest"
	"abcdb/sampler"
	"abcdb/simulators/internal/process"
	"abcdb/simulators/internal/protocol"
)

// An ExternalParameter is a value that an external simulator is given.
type ExternalParameter struct {
	Name    string
	Integer bool
}

// ExternalSpec describes a simulator that is another program.
type ExternalSpec struct {
	// Command is the program and its arguments. No shell reads it.
	Command []string
	// Protocol is "args" (the default), with one process for each simulation
	// and {NAME} and {seed} replaced in its arguments, or "jsonl", with
	// long-lived processes that exchange lines of JSON.
	Protocol string
	// Dir is where the program runs. Empty means the current folder.
	Dir string
	// Timeout limits one simulation. Zero means no limit.
	Timeout time.Duration
	// Parameters are in the order of theta.
	Parameters []ExternalParameter
	// Returns says what a program with no observed data answers with: "distance"
	// (the default) or "log_likelihood".
	Returns string
	// PrivateFolder runs each concurrent call in its own copy of Dir.
	PrivateFolder bool
	// ByPosition takes a header line of an "args" program for log text.
	ByPosition bool
}

// External is a [sampler.Simulator] that runs another program, in as many
// processes as there are concurrent calls.
//
// On Unix it also starts the calling program a second time, as a watchdog that
// ends those processes if the caller is killed. That copy never reaches main.
type External struct {
	runner interface {
		sampler.Simulator
		Close()
	}
}

var externalName = regexp.MustCompile(`^[\pL_][\pL\pN_]{0,99}$`)

// NewExternal checks spec and finds its program. It starts nothing.
func NewExternal(spec ExternalSpec) (*External, error) {
	program, err := spec.program()
	if err != nil {
		return nil, err
	}
	var e External
	switch spec.Protocol {
	case "", "args":
		e.runner, err = protocol.NewArgs(program)
	case "jsonl":
		e.runner, err = protocol.NewJSONL(program)
	default:
		err = suggest.Unknown("model.protocol", spec.Protocol, []string{"args", "jsonl"})
	}
	if err != nil {
		return nil, err
	}
	return &e, nil
}

func (spec ExternalSpec) program() (p protocol.Program, err error) {
	switch {
	case len(spec.Command) == 0 || spec.Command[0] == "":
		return p, errors.New("model.command names no program")
	case strings.ContainsRune(strings.Join(spec.Command, ""), 0):
		return p, errors.New("model.command holds a NUL character")
	case spec.Timeout < 0:
		return p, fmt.Errorf("model.timeout is %v; it must not be negative", spec.Timeout)
	}
	taken := map[string]bool{protocol.SeedName: true}
	for _, parameter := range spec.Parameters {
		if !externalName.MatchString(parameter.Name) {
			return p, fmt.Errorf("the parameter name %q is not an identifier", parameter.Name)
		}
		if taken[parameter.Name] {
			return p, fmt.Errorf("the parameter name %q is taken", parameter.Name)
		}
		taken[parameter.Name] = true
		p.Parameters = append(p.Parameters, protocol.Parameter(parameter))
	}
	p.Command, p.Timeout = slices.Clone(spec.Command), spec.Timeout
	if p.Dir, err = filepath.Abs(spec.Dir); err != nil {
		return p, err
	}
	if p.Path, err = process.Find(spec.Command[0], p.Dir); err != nil {
		return p, fmt.Errorf("model.command: %w", err)
	}
	return p, nil
}

// Simulate runs one simulation. The result's Message holds the end of its
// standard error even if its status is OK, since [sampler.Result.Measure] may
// yet find the output invalid.
func (e *External) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	result, err := e.runner.Simulate(ctx, theta, seed)
	if err != nil {
		return sampler.Result{}, err
	}
	return result, nil
}

// Close ends the simulator's processes, and whatever they started. Calls of
// Simulate, running or later, return an error.
func (e *External) Close() error {
	e.runner.Close()
	return nil
}
