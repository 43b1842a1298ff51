// Abcdb does approximate Bayesian computation with early rejection by a Gaussian
// process, and keeps every step in a SQLite file. See docs/commands.md.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"syscall"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/words"
	"abcdb/sampler"
)

// version is set by a release's build, with -ldflags "-X main.version=...".
var version string

func main() {
	ctx := cancelOnSignal()
	app := newApp()
	args, err := arrange(app, os.Args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	os.Exit(finish(ctx, err))
}

func newApp() *cli.App {
	app := &cli.App{
		Name:  "abcdb",
		Usage: "approximate Bayesian computation that wastes no simulation and keeps them all in SQLite",
		Description: `Try an example:     abcdb run ode
Start your own:     abcdb init python mymodel
Help on a command:  abcdb help run`,
		Version: buildVersion(),
		Commands: []*cli.Command{
			initCommand(),
			checkCommand(),
			simulateCommand(),
			loglikCommand(),
			runCommand(),
			resumeCommand(),
			refineCommand(),
			importCommand(),
			runsCommand(),
			statusCommand(),
			summaryCommand(),
			predictCommand(),
			auditCommand(),
			compareCommand(),
			reportCommand(),
			exportCommand(),
			backupCommand(),
			sqlCommand(),
			queryCommand(),
			workerCommand(),
			completionCommand(),
		},
		EnableBashCompletion:      true,
		BashComplete:              completeWith(nil),
		DisableSliceFlagSeparator: true,
		OnUsageError:              usageError,
		ExitErrHandler:            func(*cli.Context, error) {}, // finish does that
	}
	for _, command := range app.Commands {
		command.HideHelpCommand, command.OnUsageError, command.Before = true, usageError, hideNATSSecrets
		if command.BashComplete == nil {
			command.BashComplete = completeWith(nil)
		}
	}
	return app
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func usageError(_ *cli.Context, err error, _ bool) error { return badinput.Mark(err) }

// The exit statuses. A signal gives 128 plus its number.
const (
	exitFailed   = 1
	exitBadInput = 2
	exitShort    = 3
)

// errShort is the cause of a run that stopped short of its target.
var errShort = errors.New("stopped short of its target")

// A resumable error leaves work in the database that a command can take up.
type resumable struct {
	error
	command string
}

func (e resumable) Unwrap() error { return e.error }

// finish reports how a command ended, and returns its exit status.
func finish(ctx context.Context, err error) int {
	status, message := exitFailed, ""
	if err != nil {
		message = err.Error()
	}
	signal, signalled := errors.AsType[signalError](context.Cause(ctx))
	switch {
	case signalled:
		status, message = signal.status(), signal.Error()
	case err == nil, errors.Is(err, syscall.EPIPE): // the reader has seen enough
		return 0
	case errors.Is(err, errShort):
		status = exitShort
	case errors.Is(err, sampler.ErrInput):
		status = exitBadInput
	}
	if r, ok := errors.AsType[resumable](err); ok {
		message += "\nAll finished work is stored. To go on:\n  " + r.command
	}
	fmt.Fprintln(os.Stderr, "abcdb:", words.Printable(message))
	return status
}
