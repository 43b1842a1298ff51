// Package solve integrates differential equations and simulates reaction
// networks. A solver owns its scratch memory, so it serves one caller at a time.
package solve

import (
	"context"
	"fmt"
	"math"
	"sort"

	"abcdb/internal/base/numeric"
)

// A Solver takes states through the times of its schedule. Stopping at a time
// changes nothing that follows.
type Solver interface {
	NewState() *State
	// Start puts a state at the start of the schedule, and does what is due there.
	Start(s *State) error
	// Advance takes a state to the next time of the schedule.
	Advance(ctx context.Context, s *State) error
}

// Solve starts a state, and writes its values at each of the times to path.
func (s *Schedule) Solve(ctx context.Context, solver Solver, state *State, path []float64) error {
	if err := solver.Start(state); err != nil {
		return err
	}
	for range s.Times {
		if err := solver.Advance(ctx, state); err != nil {
			return err
		}
		path = path[copy(path, state.X):]
	}
	return nil
}

// A Func writes a function of the time and the state to out.
type Func func(t float64, x, out []float64)

// A System is dx = Drift dt + Noise dW, with one Wiener process for each state.
type System struct {
	// Names names the states.
	Names []string
	Drift Func
	// Noise is nil in a deterministic system.
	Noise Func
	// History, if not nil, is kept up to date for Drift and Noise to read.
	History *History
	// Jacobian is needed only by the solvers for stiff systems.
	Jacobian *Jacobian
	// Jumps is nil if nothing interrupts the solution.
	Jumps *Jumps
}

// contextPeriod is the number of steps between two looks at the context.
const contextPeriod = 1024

func checkFinite(names []string, t float64, x []float64) error {
	switch i := numeric.FirstNotFinite(x); {
	case i < 0:
		return nil
	case math.IsNaN(x[i]):
		return fmt.Errorf("the solution blew up or is undefined: %s is NaN by t = %.6g", names[i], t)
	default:
		return fmt.Errorf("the solution blew up: %s is %v by t = %.6g", names[i], x[i], t)
	}
}

// Breaks gives, in ascending order, the times at which the equations of the
// current simulation jump. It may be nil.
type Breaks func() []float64

// after returns the first break after t, or limit if that is earlier.
func (b Breaks) after(t, limit float64) float64 {
	if b != nil {
		breaks := b()
		if i := sort.Search(len(breaks), func(i int) bool { return breaks[i] > t }); i < len(breaks) {
			return min(breaks[i], limit)
		}
	}
	return limit
}
