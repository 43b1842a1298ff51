package posterior

import (
	"fmt"
	"regexp"
	"slices"

	"abcdb/internal/words"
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

// finding passes with that text, unless one of the warnings is not empty.
func finding(claim, ifPassed string, warnings ...string) Finding {
	if warnings = slices.DeleteFunc(warnings, func(w string) bool { return w == "" }); len(warnings) > 0 {
		return Finding{claim, Failed, warnings}
	}
	return Finding{claim, Passed, []string{ifPassed}}
}

var endsInCommand = regexp.MustCompile(`: abcdb (resume|refine|predict|audit|query|report)( [^\s]*[^\s.])*$`)

// addressed completes a command at the end of a message, whose author knew
// neither the file nor the run.
func addressed(message string, run int64, database string) string {
	if !endsInCommand.MatchString(message) {
		return message
	}
	if database != "" {
		message += " " + words.Command("--db", database)
	}
	return fmt.Sprint(message, " --run ", run)
}
