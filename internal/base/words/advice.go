package words

import "strings"

// Advice is a message that may end in a command to type.
type Advice struct {
	Text string
	// Command and its Arguments follow "abcdb", spelt for a shell.
	Command, Arguments string
}

const beforeCommand = ": abcdb "

// CommandLine is what to type, or "".
func (a Advice) CommandLine() string {
	if a.Command == "" {
		return ""
	}
	return strings.TrimSpace("abcdb " + a.Command + " " + a.Arguments)
}

func (a Advice) String() string {
	if a.Command == "" {
		return a.Text
	}
	return a.Text + ": " + a.CommandLine()
}

// ReadAdvice undoes [Advice.String], the form in which databases of every format
// hold it. What ends in a full stop is a sentence, and no command.
func ReadAdvice(stored string) Advice {
	text, line, found := strings.Cut(stored, beforeCommand)
	if !found || strings.HasSuffix(line, ".") || strings.Contains(line, "\n") {
		return Advice{Text: stored}
	}
	command, arguments, _ := strings.Cut(line, " ")
	return Advice{text, command, arguments}
}
