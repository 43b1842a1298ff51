package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
)

// flagPattern leaves out negative numbers, and SQL that begins with a comment.
var flagPattern = regexp.MustCompile(`^--?(\pL[\pL\pN_.-]*)(=|$)`)

// arrange puts the command first and its flags before its arguments, since
// urfave/cli stops reading flags at the first argument. It also checks the
// arguments against the command's ArgsUsage, where [NAME] is optional.
func arrange(app *cli.App, args []string) ([]string, error) {
	app.Setup()
	program, args := args[0], args[1:]
	if len(args) > 0 && args[len(args)-1] == completionFlag {
		return completionRequest(program, args), nil
	}
	at := commandIndex(app, args)
	if at == len(args) {
		_, _, err := splitArguments(app.Name, app.Flags, args)
		return append([]string{program}, args...), err
	}
	command, err := findCommand(app, args[at])
	if err != nil {
		return nil, err
	}
	flags, positionals, err := splitArguments(app.Name+" "+command.Name,
		append(slices.Clone(command.Flags), cli.HelpFlag), slices.Concat(args[:at], args[at+1:]))
	switch {
	case err != nil:
		return nil, err
	case command.Name == "help" && len(positionals) > 0:
		_, err := findCommand(app, positionals[0])
		return []string{program, "help", positionals[0]}, err
	case slices.Contains(flags, "--help"):
		return []string{program, "help", command.Name}, nil
	}
	return slices.Concat([]string{program, command.Name}, flags, []string{"--"}, positionals), checkCount(command, positionals)
}

// commandIndex skips flags such as --db that were written before the command.
func commandIndex(app *cli.App, args []string) int {
	var flags []cli.Flag
	for _, command := range app.Commands {
		flags = append(flags, command.Flags...)
	}
	i := 0
	for ; i < len(args); i++ {
		match := flagPattern.FindStringSubmatch(args[i])
		if match == nil {
			break
		}
		if match[2] == "" && takesValue(findFlag(flags, match[1])) {
			i++
		}
	}
	return min(i, len(args))
}

func findCommand(app *cli.App, name string) (*cli.Command, error) {
	if command := app.Command(name); command != nil {
		return command, nil
	}
	return nil, badinput.Errorf(`unknown command %.80q; did you mean %q? See "abcdb help"`, name, suggest.Nearest(name, commandNames(app)))
}

func commandNames(app *cli.App) []string {
	return numeric.Map(app.Commands, func(c *cli.Command) string { return c.Name })
}

// splitArguments returns each flag as one word, under its first name.
func splitArguments(command string, known []cli.Flag, args []string) (flags, positionals []string, err error) {
	for i := 0; i < len(args); i++ {
		if args[i] == "--" {
			return flags, append(positionals, args[i+1:]...), nil
		}
		match := flagPattern.FindStringSubmatch(args[i])
		if match == nil {
			positionals = append(positionals, args[i])
			continue
		}
		flag := findFlag(known, match[1])
		if flag == nil {
			return nil, nil, unknownFlag(command, known, strings.TrimSuffix(match[0], "="))
		}
		word := "--" + flag.Names()[0] + match[2] + args[i][len(match[0]):]
		if match[2] == "" && takesValue(flag) {
			i++
			if i == len(args) || isKnownFlag(known, args[i]) {
				return nil, nil, badinput.Errorf("%s needs a value", match[0])
			}
			word += "=" + args[i]
		}
		if strings.Index(word, "=") == len(word)-1 {
			return nil, nil, badinput.Errorf("%s has an empty value", strings.TrimSuffix(word, "="))
		}
		flags = append(flags, word)
	}
	return flags, positionals, nil
}

func findFlag(flags []cli.Flag, name string) cli.Flag {
	for _, flag := range flags {
		if slices.Contains(flag.Names(), name) {
			return flag
		}
	}
	return nil
}

func isKnownFlag(flags []cli.Flag, word string) bool {
	match := flagPattern.FindStringSubmatch(word)
	return match != nil && findFlag(flags, match[1]) != nil
}

func takesValue(flag cli.Flag) bool {
	f, ok := flag.(cli.DocGenerationFlag)
	return ok && f.TakesValue()
}

func unknownFlag(command string, known []cli.Flag, written string) error {
	return badinput.Errorf(`unknown flag %s; did you mean %s? See "%s --help"`, written, suggest.Nearest(written, flagNames(known)), command)
}

func flagNames(flags []cli.Flag) []string {
	return numeric.Map(flags, func(f cli.Flag) string { return "--" + f.Names()[0] })
}

func checkCount(command *cli.Command, positionals []string) error {
	wanted, usage := strings.Fields(command.ArgsUsage), strings.TrimSpace("abcdb "+command.Name+" "+command.ArgsUsage)
	given := len(positionals)
	switch {
	case given > len(wanted) && strings.HasSuffix(positionals[0], ".db") && findFlag(command.Flags, "db") != nil:
		return badinput.Errorf("surplus argument; to choose a database, write --db %.80s", positionals[0])
	case given > len(wanted) && len(wanted) == 0 && findFlag(command.Flags, "run") != nil:
		return badinput.Errorf("surplus argument %.80q; to choose a run, write: %s --run %.80s", positionals[0], usage, positionals[0])
	case given > len(wanted):
		return badinput.Errorf("surplus argument %.80q; the form is: %s", positionals[len(wanted)], usage)
	case given < len(wanted) && !strings.HasPrefix(wanted[given], "["):
		return badinput.Errorf(`%s is missing; the form is: %s. See "abcdb %s --help"`, wanted[given], usage, command.Name)
	}
	return nil
}
