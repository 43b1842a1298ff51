package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
)

// storedFlags go with the commands that call reopenRun.
func storedFlags() []cli.Flag {
	return []cli.Flag{
		allowChangedFlag(),
		&cli.StringFlag{Name: "dir", Usage: "the simulator's `FOLDER`, if it has moved"},
	}
}

// reopenRun builds a stored run's model again, and lends out the run. Its simulator
// is checked and started only if the work simulates.
func reopenRun(c *cli.Context, run db.RunInfo, simulates bool, use func(job) error) error {
	p, err := restoreProblem(c, run)
	if err != nil {
		return err
	}
	if !simulates {
		return hold{id: run.ID}.lend(c, p, openIdleEngine, use)
	}
	accepted, err := trustSimulator(c, run, p)
	if err != nil {
		return err
	}
	return hold{id: run.ID, accepted: accepted}.lend(c, p, openEngine, use)
}

// restoreProblem refuses a run that is live.
func restoreProblem(c *cli.Context, run db.RunInfo) (*problem.Problem, error) {
	if run.Status == db.Running {
		return nil, fmt.Errorf("run %d of %s is still running in another process; stop that one first", run.ID, dbPath(c))
	}
	return problem.Restore(run.Problem, run.Source)
}

// trustSimulator shows a stored command, and checks that it is still the run's.
// Nothing else may lead to the start of a command that comes from a database. It
// returns the changes that the user has accepted.
func trustSimulator(c *cli.Context, run db.RunInfo, p *problem.Problem) ([]string, error) {
	if err := p.Relocate(c.String("dir")); err != nil {
		return nil, err
	}
	for _, m := range p.UsedModels() {
		if m.External() {
			fmt.Fprintln(c.App.ErrWriter, words.OneLine(fmt.Sprintf("The stored simulator is: %s (in %s)", words.Command(m.Command...), p.Dir)))
		}
	}
	scripts := p.ChangedScripts()
	changed := strings.Join(scripts, ", ")
	switch {
	case changed == "":
		return checkUnchanged(c, run, p)
	case !c.Bool("allow-changed-script"):
		return nil, badinput.Errorf("the script has changed, or is gone, since run %d began: %s\n"+mixingAdvice, run.ID, changed)
	}
	warn(c, "going on with a script that has changed since the run began: "+changed)
	p.AcceptScripts()
	return scripts, nil
}
