// Package badinput makes the errors that a user can mend, which the command
// line turns into exit status 2.
package badinput

import (
	"errors"
	"fmt"
)

// Err matches every such error. Package sampler exports it as ErrInput.
var Err = errors.New("bad input")

type marked struct{ error }

func (e marked) Unwrap() []error { return []error{e.error, Err} }

// Errorf is [fmt.Errorf] for a fault that the user can mend.
func Errorf(format string, args ...any) error { return marked{fmt.Errorf(format, args...)} }

// Mark blames the input for err, which may be nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return marked{err}
}
