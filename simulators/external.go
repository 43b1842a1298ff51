package simulators

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/sampler"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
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
	// ByPosition reads an output as the first release did: a header line is log
	// text, and a value must be finite even where the data lack it.
	ByPosition bool
}

// External is a [sampler.Simulator] that runs another program, in as many
// processes as there are concurrent calls.
//
// On Unix it also starts the calling program a second time, as a watchdog that
// ends those processes if the caller is killed. That copy never reaches main.
type External struct{ calls *calls }

var externalName = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`) // a counted repetition is slow to compile

// NewExternal checks spec and finds its program. It starts nothing.
func NewExternal(spec ExternalSpec) (*External, error) {
	m := Model{Spec: spec}
	for _, p := range spec.Parameters {
		m.Parameters = append(m.Parameters, p.Name)
	}
	simulator, err := m.NewSimulator(Request{})
	if err != nil {
		return nil, err
	}
	return simulator.(*External), nil
}

const byPosition = "position"

func (spec ExternalSpec) describe() description.Model {
	m := description.Model{
		Kind: description.Command, Command: spec.Command, Protocol: spec.Protocol, Dir: spec.Dir,
		Timeout: spec.Timeout, Returns: spec.Returns, PrivateFolder: spec.PrivateFolder,
	}
	if spec.ByPosition {
		m.Columns = byPosition
	}
	for _, p := range spec.Parameters {
		if p.Integer {
			m.Integers = append(m.Integers, p.Name)
		}
	}
	return m
}

// newProgram checks a command, but does not look for the program.
func newProgram(design experiment.Design) (p protocol.Program, err error) {
	switch {
	case len(design.Command) == 0 || design.Command[0] == "":
		return p, badinput.Errorf("%s names no program", badinput.Key("model.command"))
	case strings.ContainsRune(strings.Join(design.Command, ""), 0):
		return p, badinput.Errorf("%s holds a NUL character", badinput.Key("model.command"))
	case design.Timeout < 0:
		return p, badinput.Errorf("%s is %v; it must not be negative", badinput.Key("model.timeout"), design.Timeout)
	}
	_, err1 := choice("model.protocol", design.Protocol, "args", "jsonl")
	returns, err2 := choice("model.returns", design.Returns, "distance", "log_likelihood")
	if err := cmp.Or(err1, err2); err != nil {
		return p, err
	}
	p = protocol.Program{
		Command: slices.Clone(design.Command), Timeout: design.Timeout, Columns: design.Data.Columns,
		LogLikelihood: returns != 0, PrivateFolder: design.PrivateFolder, IgnoreHeaders: design.Columns == byPosition,
	}
	taken := map[string]bool{protocol.SeedName: true, protocol.ConditionName: len(design.Data.Conditions) > 0}
	for _, name := range design.Parameters {
		if !externalName.MatchString(name) || utf8.RuneCountInString(name) > 100 {
			return p, fmt.Errorf("the parameter name %q is not an identifier", name)
		}
		if taken[name] {
			return p, fmt.Errorf("the parameter name %q is taken", name)
		}
		taken[name] = true
		p.Parameters = append(p.Parameters, protocol.Parameter{Name: name, Integer: slices.Contains(design.Integers, name)})
	}
	for _, c := range design.Constants {
		if taken[c.Name] {
			return p, badinput.Errorf("%s: that name is taken", badinput.Key("model.constants", c.Name))
		}
		p.Constants = append(p.Constants, c.Name)
	}
	if len(design.Data.Conditions) > 0 {
		for _, g := range tabular.Groups(design.Data) {
			p.Conditions = append(p.Conditions, g.Name)
		}
	}
	p.Dir, err = filepath.Abs(design.Dir)
	return p, err
}

// Simulate runs one simulation. The result's Message holds the end of its
// standard error even if its status is OK, since [sampler.Result.Measure] may
// yet find the output invalid.
func (e *External) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	return e.calls.Simulate(ctx, theta, seed)
}

// Warning is not empty if concurrent calls were seen to write the same file. If
// they were also seen to disturb each other, Simulate returns an error instead.
func (e *External) Warning() string { return e.calls.simulator.Warning() }

// Close ends the simulator's processes, and whatever they started. Calls of
// Simulate, running or later, return an error.
func (e *External) Close() error {
	e.calls.simulator.Close()
	return nil
}
