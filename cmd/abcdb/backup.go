package main

import (
	"cmp"
	"os"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/outfile"
)

func backupCommand() *cli.Command {
	return &cli.Command{
		Name:      "backup",
		Usage:     "copy the database to one whole file, also while a run is live",
		ArgsUsage: "COPY",
		Description: `COPY must be a new file. A run that is live can be resumed from it.

  abcdb backup copy.db`,
		Flags:  []cli.Flag{dbFlag()},
		Action: readDatabase(backUp),
	}
}

func backUp(c *cli.Context, database *db.DB) error {
	path := c.Args().First()
	if path == "" {
		return badinput.Errorf("the copy's path is empty")
	}
	if err := cmp.Or(outfile.SpareDatabases(path, dbPath(c)), refuseLeftovers(path)); err != nil {
		return err
	}
	return outfile.Create(path, func(draft string) error { return database.Backup(c.Context, draft) })
}

// refuseLeftovers keeps SQLite from applying an earlier database's last commits
// to the copy.
func refuseLeftovers(path string) error {
	for _, suffix := range []string{"-wal", "-journal"} {
		if _, err := os.Lstat(path + suffix); err == nil {
			return badinput.Errorf("%s is left from an earlier database, and would damage the copy; choose another name", path+suffix)
		}
	}
	return nil
}
