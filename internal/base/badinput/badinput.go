// Package badinput makes the errors that a user can mend, which the command
// line turns into exit status 2. They carry their place as a field.
package badinput

import (
	"errors"
	"fmt"
	"slices"
)

// Err matches every such error. Package sampler exports it as ErrInput.
var Err = errors.New("bad input")

// A fault keeps what its message was made of, so that [Moved] can word it anew.
type fault struct {
	error
	place  Place
	format string
	args   []any
}

func (f *fault) Unwrap() []error { return []error{f.error, Err} }

// Errorf is [fmt.Errorf] for a fault that the user can mend. The fault lies at
// its first argument, if that is a [Place] or an error that has one:
//
//	badinput.Errorf("%s is %v; it must be finite", badinput.Key("model.t0"), t0)
func Errorf(format string, args ...any) error {
	f := &fault{error: fmt.Errorf(format, args...), format: format, args: args}
	if len(args) > 0 {
		switch first := args[0].(type) {
		case Place:
			f.place = first
		case error:
			f.place = PlaceOf(first)
		}
	}
	return f
}

// Mark blames the input for err, which may be nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return Errorf("%w", err)
}

// PlaceOf returns where an error lies, or the zero Place.
func PlaceOf(err error) Place {
	if f, ok := errors.AsType[*fault](err); ok {
		return f.place
	}
	return Place{}
}

// Moved words an error of [Errorf] as if the keys of one table stood in another.
// Only arguments of the type [Place] change, and never the user's own text.
func Moved(err error, from, to string) error {
	f, ok := err.(*fault) //nolint:errorlint // another wrapper cannot be worded anew
	if !ok {
		return err
	}
	args := slices.Clone(f.args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Place:
			args[i] = arg.moved(from, to)
		case error:
			args[i] = Moved(arg, from, to)
		}
	}
	return Errorf(f.format, args...)
}
