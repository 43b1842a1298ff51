package exec

import (
	"errors"
	"fmt"
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/runlog"
)

// These unwind a method, whose work so far is all in the store.
var (
	ErrBudget = errors.New("the simulations are spent")
	ErrTime   = errors.New("the time is up")
)

// A Limit is ErrBudget or ErrTime, with what it means for the run.
type Limit struct {
	error
	// Where ends the sentence "max_time ran out ...". It is "" if the run has
	// reached its target all the same.
	Where string
}

func (l Limit) Unwrap() error { return l.error }

// RanOut says where a limit stopped the run. It returns any other error, and a
// limit that has its place, as it is.
func RanOut(err error, format string, args ...any) error {
	if _, placed := errors.AsType[Limit](err); placed || !errors.Is(err, ErrBudget) && !errors.Is(err, ErrTime) {
		return err
	}
	return Limit{err, fmt.Sprintf(format, args...)}
}

// Reached is RanOut for a limit that ends the run at its target.
func Reached(err error) error { return RanOut(err, "") }

// A Stall says why more simulations would not bring the run to its target.
type Stall string

func (s Stall) Error() string { return string(s) }

// Unreachable explains a tolerance that was not met.
func Unreachable(log *runlog.Log, epsilon float64, what, advice string) error {
	smallest, err := log.SmallestDistance()
	switch {
	case err != nil:
		return err
	case math.IsInf(smallest, 1):
		return badinput.Errorf("%s within epsilon = %.6g, and no distance was seen. %s", what, epsilon, advice)
	}
	return badinput.Errorf("%s within epsilon = %.6g; the smallest distance seen is %.6g. %s", what, epsilon, smallest, advice)
}
