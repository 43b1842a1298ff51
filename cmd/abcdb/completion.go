package main

import (
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
)

// completionFlag makes urfave/cli print candidates instead of running a command.
const completionFlag = "--generate-bash-completion"

// The scripts pass on only the command and the word being typed, unevaluated.
var completionScripts = map[string]string{
	"bash": `_abcdb() {
  local word=${COMP_WORDS[COMP_CWORD]} request=()
  ((COMP_CWORD > 1)) && request+=("${COMP_WORDS[1]}")
  if [[ $word == -* ]]; then
    request+=(-)
  elif [[ ${COMP_WORDS[COMP_CWORD-1]} == -* ]]; then
    return
  fi
  COMPREPLY=($(compgen -W "$("${COMP_WORDS[0]}" "${request[@]}" --generate-bash-completion 2>/dev/null)" -- "$word"))
  ((COMP_CWORD > 1)) && [[ $word != -* && ${#COMPREPLY[@]} -gt 0 ]] && COMPREPLY+=($(compgen -f -- "$word"))
  return 0
}
complete -o default -F _abcdb abcdb
`,
	"zsh": `#compdef abcdb
_abcdb() {
  local -a request candidates
  ((CURRENT > 2)) && request+=("${words[2]}")
  [[ ${words[CURRENT]} == -* ]] && request+=(-)
  [[ ${words[CURRENT]} != -* && ${words[CURRENT-1]} == -* ]] && { _files; return }
  candidates=(${(f)"$("${words[1]}" "${request[@]}" --generate-bash-completion 2>/dev/null)"})
  compadd -a candidates
  ((CURRENT > 2)) && _files
}
(($+functions[compdef])) || { autoload -Uz compinit && compinit }
compdef _abcdb abcdb
`,
}

func shellNames() []string { return slices.Sorted(maps.Keys(completionScripts)) }

func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands in bash or zsh",
		ArgsUsage: "SHELL",
		Description: `Put this line in ~/.bashrc, or with zsh in ~/.zshrc:

  source <(abcdb completion bash)`,
		BashComplete: completeWith(shellNames),
		Action: func(c *cli.Context) error {
			script, ok := completionScripts[c.Args().First()]
			if !ok {
				return badinput.Mark(suggest.Unknown("shell", c.Args().First(), shellNames()))
			}
			_, err := io.WriteString(c.App.Writer, script)
			return err
		},
	}
}

// completionRequest drops "--", after which urfave/cli would run the command.
func completionRequest(program string, args []string) []string {
	return append([]string{program}, slices.DeleteFunc(slices.Clone(args), func(a string) bool { return a == "--" })...)
}

// completeWith offers a command's flags after a dash, and else these arguments.
func completeWith(arguments func() []string) cli.BashCompleteFunc {
	return func(c *cli.Context) {
		var candidates []string
		switch typed := os.Args[len(os.Args)-2]; {
		case strings.HasPrefix(typed, "-"):
			candidates = flagNames(c.Command.VisibleFlags())
		case c.Command.Name == c.App.Name:
			candidates = commandNames(c.App)
		case arguments != nil:
			candidates = arguments()
		}
		say(c.App.Writer, candidates...)
	}
}
