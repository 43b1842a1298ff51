// Package verdict says in plain words what a run came to, and whether to trust it.
package verdict

import (
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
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
	Text []words.Advice
}

// Findings are all the checks that suit a run.
type Findings []Finding

func (all Findings) in(state State) Findings {
	return slices.DeleteFunc(slices.Clone(all), func(f Finding) bool { return f.State != state })
}

// Warnings has the text of those that failed.
func (all Findings) Warnings() (warnings []string) {
	for _, f := range all.in(Failed) {
		warnings = append(warnings, numeric.Map(f.Text, words.Advice.String)...)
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

func notMade(claim, why string) Finding { return Finding{claim, NotMade, []words.Advice{{Text: why}}} }

// finding passes with that text, unless one of the warnings is not empty.
func finding(claim, ifPassed string, warnings ...string) Finding {
	f := Finding{Claim: claim, State: Failed}
	for _, w := range warnings {
		if w != "" {
			f.Text = append(f.Text, words.Advice{Text: w})
		}
	}
	if f.Text == nil {
		return Finding{claim, Passed, []words.Advice{{Text: ifPassed}}}
	}
	return f
}

// storedFinding is [finding] for warnings that come from the database.
func storedFinding(claim, ifPassed string, warnings ...string) Finding {
	f := finding(claim, ifPassed, warnings...)
	for i, advice := range f.Text {
		f.Text[i] = words.ReadAdvice(advice.Text)
	}
	return f
}

// suggesting ends the finding with a command to type.
func (f Finding) suggesting(command, arguments string) Finding {
	last := &f.Text[len(f.Text)-1]
	last.Command, last.Arguments = command, arguments
	return f
}
