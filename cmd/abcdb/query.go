package main

import (
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
)

func queryCommand() *cli.Command {
	return &cli.Command{
		Name:      "query",
		Usage:     "run a bundled diagnostic query, or list them",
		ArgsUsage: "[NAME]",
		Description: `A query reports on every run, unless --run chooses one.

  abcdb query
  abcdb query efficiency --run 2`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "run", Usage: "report only on the run with this `ID` or name"},
			&cli.BoolFlag{Name: "show", DisableDefaultText: true, Usage: "print the query's SQL instead of running it"},
			formatFlag(table.Aligned), dbFlag(),
		},
		BashComplete: completeWith(queryNames),
		Action:       runQuery,
	}
}

func runQuery(c *cli.Context) error {
	if !c.Args().Present() {
		return listQueries(c)
	}
	name := strings.TrimSuffix(c.Args().First(), ".sql")
	statement, known := runsql.Bundled()[name]
	if !known {
		return badinput.Mark(suggest.Unknown("query", name, queryNames()))
	}
	if c.Bool("show") {
		_, err := c.App.Writer.Write([]byte(statement))
		return err
	}
	write := table.Copy
	if name == "failures" { // its messages are far wider than a terminal
		write = table.CopyFitted
	}
	return readRun(func(c *cli.Context, database *db.DB, run db.RunInfo) error {
		return printQuery(c, database, db.Query{SQL: statement, Run: run.ID, OnlyRun: c.IsSet("run")}, write)
	})(c)
}

func listQueries(c *cli.Context) error {
	var rows [][]table.Cell
	for _, name := range queryNames() {
		first, _, _ := strings.Cut(runsql.Bundled()[name], "\n")
		rows = append(rows, []table.Cell{table.Text(name), table.Text(strings.Trim(first, "- \r"))})
	}
	return table.Write(c.App.Writer, format(c), []string{"name", "description"}, rows...)
}

func queryNames() []string { return slices.Sorted(maps.Keys(runsql.Bundled())) }
