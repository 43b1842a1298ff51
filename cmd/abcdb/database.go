package main

import (
	"cmp"
	"time"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/output/progress"
)

// dbPath treats an empty ABCDB_DB as unset.
func dbPath(c *cli.Context) string { return cmp.Or(c.String("db"), defaultDB) }

// withDatabase lends it out for reading.
func withDatabase(c *cli.Context, read func(*db.DB) error) error {
	return abandonOnSignal(c.Context, func() error {
		database, err := db.OpenReadOnly(c.Context, dbPath(c))
		if err != nil {
			return err
		}
		return cmp.Or(read(database), database.Close())
	})
}

// readDatabase makes the action of a command that only reads.
func readDatabase(action func(*cli.Context, *db.DB) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		return withDatabase(c, func(database *db.DB) error { return action(c, database) })
	}
}

// readRun makes the action of a command that reads the run that --run names.
func readRun(action func(*cli.Context, *db.DB, db.RunInfo) error) cli.ActionFunc {
	return readDatabase(func(c *cli.Context, database *db.DB) error {
		run, err := database.Find(c.Context, c.String("run"))
		if err != nil {
			return err
		}
		return action(c, database, run)
	})
}

// findRun looks at a run without touching the file.
func findRun(c *cli.Context, idOrName string) (db.RunInfo, error) {
	database, err := db.OpenReadOnly(c.Context, dbPath(c))
	if err != nil {
		return db.RunInfo{}, err
	}
	defer database.Close()
	return database.Find(c.Context, idOrName)
}

// findEndedRun is for a command that adds to a run, and gives a live one a second to
// end: a child that a killed run was just starting holds its lock a moment longer.
func findEndedRun(c *cli.Context, idOrName string) (db.RunInfo, error) {
	const tries, pause = 10, 100 * time.Millisecond
	for try := 0; ; try++ {
		run, err := findRun(c, idOrName)
		if err != nil || run.Status != db.Running || try == tries {
			return run, err
		}
		time.Sleep(pause)
	}
}

// foldDatabase is for a command that would have written, and has nothing to add.
func foldDatabase(c *cli.Context) error {
	return db.Fold(c.Context, dbPath(c), writerOptions(c, progress.New(c.App.ErrWriter)))
}

func writerOptions(c *cli.Context, display *progress.Display) db.Options {
	return db.Options{Journal: db.Journal(c.String("journal")), Notify: display.Say}
}
