package main

import (
	"io"
	"os"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/input/datafile"
	"abcdb/internal/output/table"
)

func sqlCommand() *cli.Command {
	return &cli.Command{
		Name:      "sql",
		Usage:     "run one SQL statement, read-only",
		ArgsUsage: "[STATEMENT]",
		Description: `The statement comes from the argument, --file or standard input. The view
"posterior" has the draws of the chosen run.

  abcdb sql "SELECT sum(weight * theta1) / sum(weight) FROM posterior"
  abcdb sql --file mine.sql --format csv`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "file", Aliases: []string{"f"}, Usage: "read the statement from this `FILE`", TakesFile: true},
			runFlag(), formatFlag(table.Aligned), dbFlag(),
		},
		Action: readRun(func(c *cli.Context, database *db.DB, run db.RunInfo) error {
			statement, err := readStatement(c)
			if err != nil {
				return err
			}
			return printQuery(c, database, db.Query{SQL: statement, Run: run.ID}, table.Copy)
		}),
	}
}

func printQuery(c *cli.Context, database *db.DB, q db.Query, write func(io.Writer, table.Format, table.Rows) error) error {
	rows, err := database.Query(c.Context, q)
	if err != nil {
		return err
	}
	defer rows.Close()
	return write(c.App.Writer, format(c), rows)
}

func readStatement(c *cli.Context) (string, error) {
	path, given := c.String("file"), c.Args().Present() && c.Args().First() != "-"
	switch {
	case given && path != "":
		return "", badinput.Errorf("give a statement or --file, not both")
	case given:
		return c.Args().First(), nil
	case path == "" && !c.Args().Present() && term.IsTerminal(int(os.Stdin.Fd())):
		return "", badinput.Errorf(`give a statement, --file or standard input, as in: abcdb sql "SELECT * FROM efficiency"`)
	}
	statement, err := readSQL(path)
	return statement, badinput.Mark(err)
}

const maxStatement = 1 << 20

func readSQL(path string) (text string, err error) {
	file := os.Stdin
	if path != "" && path != "-" {
		if file, err = os.Open(path); err != nil {
			return "", err
		}
		defer file.Close()
	}
	content, err := io.ReadAll(io.LimitReader(file, maxStatement+1))
	if err != nil {
		return "", err
	}
	if len(content) > maxStatement {
		return "", badinput.Errorf("the SQL is longer than the limit of %d MiB", maxStatement>>20)
	}
	return datafile.DecodeText(content)
}
