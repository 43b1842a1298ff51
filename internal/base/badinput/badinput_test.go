package badinput

import (
	"errors"
	"fmt"
	"testing"
)

func TestAnErrorLiesAtItsFirstArgument(t *testing.T) {
	place := Key("model.reactions").Nth("reaction", 3)
	err := Errorf("%s is wrong; see %s", place, Key("model.initial", "a b"))
	if got, want := err.Error(), `model.reactions, reaction 3 is wrong; see model.initial."a b"`; got != want || !errors.Is(err, Err) {
		t.Errorf("got %q, want %q as bad input", got, want)
	}
	if got := PlaceOf(Mark(fmt.Errorf("%w\nadvice", err))); got != place || got.Item != 3 {
		t.Errorf("wrapped, it lies at %#v", got)
	}
	if got := PlaceOf(Errorf("%s is wrong", "model.reactions")); !got.IsZero() {
		t.Errorf("mere text lies at %#v", got)
	}
}

func TestMovedLeavesTheUsersText(t *testing.T) {
	err := Errorf("%s: %w", Key("model.command"), Errorf("cannot run %s; raise %s or %s", "model.py", Key("model.timeout"), Key("sampler.max_time")))
	moved := Moved(err, "model", "cheap")
	const want = "cheap.command: cannot run model.py; raise cheap.timeout or sampler.max_time"
	if moved.Error() != want || PlaceOf(moved).Key != "cheap.command" {
		t.Errorf("got %q at %v, want %q", moved, PlaceOf(moved), want)
	}
}
