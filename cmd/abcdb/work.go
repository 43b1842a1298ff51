package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/progress"
	"abcdb/sampler"
	"abcdb/simulators"
)

// A job is a run that this program holds, with the means to work on it.
type job struct {
	*engine
	database *db.DB
	run      *db.Run
	accepted []string
}

// announce says what is under way, unless the user wants quiet.
func (j job) announce(c *cli.Context, format string, args ...any) {
	if !c.Bool("quiet") {
		j.display.Say(fmt.Sprintf(format, args...))
	}
}

// work calls simulate, and shows its progress meanwhile.
func (j job) work(c *cli.Context, locate progress.Locator, simulate func() error) error {
	j.model.Warner = j.display
	if !c.Bool("quiet") {
		defer j.display.Watch(c.Context, j.database, j.run.ID(), locate)()
	}
	if j.coordinate != nil {
		return j.onCluster(c, simulate)
	}
	return simulate()
}

// sample takes the run as far as it goes, and prints the closing summary.
func (j job) sample(c *cli.Context) error {
	if err := j.noteChanged(c, j.accepted); err != nil {
		return err
	}
	var stop sampler.Stop
	err := j.work(c, progress.Of, func() (err error) {
		stop, err = j.run.Advance(c.Context, func(p sampler.Problem, store sampler.Archive) (sampler.Stop, error) {
			return sampler.Run(c.Context, p, j.model, store, j.workers)
		})
		return err
	})
	if j.changedScripts != nil {
		err = cmp.Or(err, j.noteChanged(c, j.changedScripts()))
	}
	if e, ok := j.model.Simulator.(*simulators.External); ok && e.Warning() != "" {
		err = cmp.Or(err, j.run.Note(context.WithoutCancel(c.Context), sampler.Notice{Topic: "folder", Message: e.Warning()}))
	}
	command := repeatCommand(c, "resume", j.run.ID())
	if err != nil {
		return keepingWork(c, err, command)
	}
	run, err := j.database.Info(c.Context, j.run.ID())
	if err != nil {
		return err
	}
	err = printClosing(c, j.database, run)
	if !stop.Short {
		return err
	}
	if err != nil && !errors.Is(err, syscall.EPIPE) {
		warn(c, "there is no summary: "+err.Error())
	}
	short := fmt.Errorf("run %d %w: %s", run.ID, errShort, stop.Advice)
	switch s := run.Problem.Settings; stop.Reason {
	case sampler.OutOfSimulations:
		command = append(command, "--max-simulations", strconv.FormatInt(2*s.MaxSimulations, 10))
	case sampler.OutOfTime:
		command = append(command, "--max-time", (2*max(s.MaxTime, run.Elapsed) + time.Second).Truncate(time.Second).String())
	default:
		return short // resuming would stall at the same place
	}
	return resumable{short, words.Command(command...)}
}

// noteChanged leaves a warning with the run, for whoever reads it later.
func (j job) noteChanged(c *cli.Context, scripts []string) error {
	if scripts == nil {
		return nil
	}
	return j.run.Note(context.WithoutCancel(c.Context), sampler.Notice{Topic: "script", Message: fmt.Sprintf(
		"The script changed during the run (%s), so the draws may mix two models. Unless the model is the same, start a new run.",
		strings.Join(scripts, ", "))})
}

// keepingWork adds the command that goes on, unless it would fail the same way.
func keepingWork(c *cli.Context, err error, command []string) error {
	if err == nil || c.Err() == nil && errors.Is(err, sampler.ErrInput) {
		return err
	}
	return resumable{err, words.Command(command...)}
}

// repeatCommand returns the words of a command on this run, with the flags that
// every command needs again to go on as it did, and those that are named.
func repeatCommand(c *cli.Context, name string, run int64, flags ...string) []string {
	command := []string{c.App.Name, name, "--db", dbPath(c), "--run", strconv.FormatInt(run, 10)}
	for _, flag := range append([]string{"workers", "dir"}, flags...) {
		if c.IsSet(flag) {
			command = append(command, "--"+flag, c.String(flag))
		}
	}
	return append(command, natsArguments(c)...)
}

// An opener makes the engine of a problem.
type opener func(*cli.Context, *problem.Problem) (*engine, error)

// A hold is on a run that a command works on: the stored one of that id, or for 0
// one that it adds, if need be to a new database.
type hold struct {
	id        int64
	described db.NewRun
	// accepted has the changes of the simulator that the user goes on with.
	accepted []string
}

// lend opens the problem's engine, and then the database for writing.
func (h hold) lend(c *cli.Context, p *problem.Problem, open opener, use func(job) error) error {
	e, err := open(c, p)
	if err != nil {
		return err
	}
	defer e.Close()
	j, connect := job{engine: e, accepted: h.accepted}, db.Open
	if h.id == 0 {
		connect = db.Create
	}
	j.database, err = connect(c.Context, dbPath(c), writerOptions(c, e.display))
	if err != nil {
		return err
	}
	if h.id == 0 {
		j.run, err = j.database.Start(c.Context, h.described)
	} else {
		j.run, err = j.database.Resume(c.Context, h.id)
	}
	if err == nil {
		err = cmp.Or(use(j), j.run.Close())
	}
	return cmp.Or(err, j.database.Close())
}
