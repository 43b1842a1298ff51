package description

import (
	"encoding/json"
	"math"
)

// A Condition says what differs in one experiment.
type Condition struct {
	// Name is as in the data.
	Name string
	// Overrides give constants, parameters and initial values other expressions.
	Overrides []Definition
	// Start, if not nil, is when this experiment starts. Minus infinity lets it
	// reach a steady state before its first period.
	Start *float64
	// Periods follow each other, from their own starts.
	Periods []Period
}

// A Period is a later part of an experiment.
type Period struct {
	Start float64 `json:"start"`
	// Changes are made at its Start, and are all computed before any is made.
	Changes []Definition `json:"changes,omitempty"`
}

// Equilibrates reports whether the experiment begins by reaching a steady state.
func (c Condition) Equilibrates() bool { return c.Start != nil && math.IsInf(*c.Start, -1) }

// storedCondition has a flag for the start that JSON cannot hold.
type storedCondition struct {
	Name         string       `json:"name"`
	Overrides    []Definition `json:"overrides,omitempty"`
	Start        *float64     `json:"start,omitempty"`
	Equilibrates bool         `json:"equilibrates,omitempty"`
	Periods      []Period     `json:"periods,omitempty"`
}

// MarshalJSON implements [json.Marshaler].
func (c Condition) MarshalJSON() ([]byte, error) {
	stored := storedCondition{c.Name, c.Overrides, c.Start, c.Equilibrates(), c.Periods}
	if stored.Equilibrates {
		stored.Start = nil
	}
	return json.Marshal(stored)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (c *Condition) UnmarshalJSON(text []byte) error {
	var stored storedCondition
	err := json.Unmarshal(text, &stored)
	if stored.Equilibrates {
		stored.Start = new(math.Inf(-1))
	}
	*c = Condition{stored.Name, stored.Overrides, stored.Start, stored.Periods}
	return err
}
