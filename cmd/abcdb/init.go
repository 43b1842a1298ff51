package main

import (
	"cmp"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "write an example problem to edit, or list the examples",
		ArgsUsage: "[EXAMPLE] [DIR]",
		Description: `It writes into DIR, or the current folder, and overwrites nothing.

  abcdb init
  abcdb init python mymodel`,
		Flags:        []cli.Flag{formatFlag(table.Aligned)},
		BashComplete: completeWith(problem.ExampleNames),
		Action:       writeExample,
	}
}

func writeExample(c *cli.Context) error {
	if !c.Args().Present() {
		return listExamples(c)
	}
	dir := cmp.Or(c.Args().Get(1), ".")
	paths, err := problem.WriteExample(c.Args().First(), dir)
	if err != nil {
		return err
	}
	for _, path := range paths {
		say(c.App.Writer, "wrote "+path)
	}
	file := filepath.Join(dir, "problem.toml")
	say(c.App.Writer, "Next:", "  "+words.Command("abcdb", "check", file), "  "+words.Command("abcdb", "run", file))
	return nil
}

func listExamples(c *cli.Context) error {
	rows := numeric.Map(problem.Examples(), func(e problem.Example) []table.Cell { return []table.Cell{table.Text(e.Name), table.Text(e.About)} })
	return table.Write(c.App.Writer, format(c), []string{"name", "description"}, rows...)
}
