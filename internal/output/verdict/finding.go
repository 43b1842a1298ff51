// Package verdict says in plain words what a run came to, and whether to trust it.
package verdict

import (
	"fmt"
	"slices"
	"strings"
)

// A State is what a check came to.
type State string

// The states, in the words that a reader sees.
const (
	Passed  State = "passed"
	Failed  State = "failed"
	NotMade State = "not made"
)

// A Finding is the result of one check of a run.
type Finding struct {
	// Claim is what holds if it passed.
	Claim string
	State State
	// Text gives the figures behind a pass, the warnings of a failure, or why
	// the check was not made.
	Text []string
}

// Findings are all the checks that suit a run.
type Findings []Finding

func (all Findings) in(state State) Findings {
	return slices.DeleteFunc(slices.Clone(all), func(f Finding) bool { return f.State != state })
}

// Warnings has the text of those that failed.
func (all Findings) Warnings() (warnings []string) {
	for _, f := range all.in(Failed) {
		warnings = append(warnings, f.Text...)
	}
	return warnings
}

// State is passed only if every check was made, and passed.
func (all Findings) State() State {
	for _, state := range []State{Failed, NotMade} {
		if len(all.in(state)) > 0 {
			return state
		}
	}
	return Passed
}

// Tally counts the findings in each state.
func (all Findings) Tally() string {
	var parts []string
	for _, state := range []State{Failed, Passed, NotMade} {
		if n := len(all.in(state)); n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", state))
		}
	}
	return strings.Join(parts, ", ")
}

func notMade(claim, why string) Finding { return Finding{claim, NotMade, []string{why}} }

// finding passes with that text, unless one of the warnings is not empty.
func finding(claim, ifPassed string, warnings ...string) Finding {
	if warnings = slices.DeleteFunc(warnings, func(w string) bool { return w == "" }); len(warnings) > 0 {
		return Finding{claim, Failed, warnings}
	}
	return Finding{claim, Passed, []string{ifPassed}}
}
