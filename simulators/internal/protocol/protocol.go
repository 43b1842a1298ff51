// Package protocol runs simulations in external programs, over the args and
// jsonl protocols.
package protocol

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/process"
)

const (
	longestLine = 32 << 20
	mostValues  = 1_000_000
	// killGrace bounds the wait for a killed process, which may be stuck in the
	// kernel.
	killGrace = 2 * time.Second
)

// A Parameter is a value that a simulator is given.
type Parameter struct {
	Name    string
	Integer bool
}

// A Program is a simulator's command and its settings.
type Program struct {
	Path       string // of Command[0]
	Command    []string
	Dir        string
	Timeout    time.Duration // zero for none
	Parameters []Parameter
	// Constants names the inputs that follow the parameters.
	Constants []string
	// Columns names those of the data, and Conditions their conditions.
	Columns, Conditions []string
	// LogLikelihood tells that the answer is that number.
	LogLikelihood bool
	// PrivateFolder gives each process a copy of Dir.
	PrivateFolder bool
	// ShortRequests have only the id, the seed and theta. With IgnoreHeaders, the
	// numbers of an args program are always read by position.
	ShortRequests, IgnoreHeaders bool
}

// runner is what both protocols need.
type runner struct {
	Program
	supervisor *process.Supervisor
	closed     atomic.Bool

	free stack[place]
	// No process starts during a copy. It would inherit a program that is open
	// for writing, which then cannot be run.
	copying sync.RWMutex
}

// admit returns the reason, if any, not to start a simulation.
func (r *runner) admit(ctx context.Context, theta []float64) error {
	if len(theta) != len(r.Parameters)+len(r.Constants) {
		return fmt.Errorf("the simulator takes %d parameters, but was given %d", len(r.Parameters), len(theta))
	}
	return cmp.Or(r.CheckInputs(theta), r.stopped(ctx))
}

// CheckInputs refuses values that the program cannot be given.
func (p *Program) CheckInputs(inputs []float64) error {
	for i, v := range inputs {
		if !numeric.Finite(v) || i < len(p.Parameters) && p.Parameters[i].Integer && v != math.Trunc(v) {
			return fmt.Errorf("%v is not a possible value of %s", v, p.placeholders()[i])
		}
	}
	return nil
}

// stopped returns an error if simulations are being ended from our side, in
// which case a failure says nothing about the model.
func (r *runner) stopped(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if r.closed.Load() {
		return process.ErrClosed
	}
	return nil
}

// end kills p and reports whether it has gone.
func end(ctx context.Context, p *process.Process) bool {
	p.Kill()
	select {
	case <-p.Done():
		return true
	case <-ctx.Done():
	case <-time.After(killGrace):
	}
	return false
}

func (r *runner) timedOut() string {
	return fmt.Sprintf("the simulator ran past its timeout of %v", r.Timeout)
}

func failure(status sampler.Status, lines ...string) reply {
	return reply{Result: sampler.Result{Status: status, Message: joinLines(lines...)}}
}

// joinLines leaves out those that are empty.
func joinLines(lines ...string) string {
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

// appendValue writes the shortest text that reads back as v, in the form of an
// integer only for an integer parameter.
func (p Parameter) appendValue(b []byte, v float64) []byte {
	if p.Integer {
		if v == 0 {
			return append(b, '0') // never "-0"
		}
		return strconv.AppendFloat(b, v, 'f', 0, 64)
	}
	start := len(b)
	b = strconv.AppendFloat(b, v, 'g', -1, 64)
	if !bytes.ContainsAny(b[start:], ".e") {
		b = append(b, ".0"...)
	}
	return b
}
