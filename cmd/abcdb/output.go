package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/outfile"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
)

// format returns the value of formatFlag, which has checked it.
func format(c *cli.Context) table.Format { return table.Format(c.String("format")) }

// prose is where a command explains its rows: beside a table, but out of the
// way of CSV and JSON.
func prose(c *cli.Context) io.Writer {
	if format(c) == table.Aligned {
		return c.App.Writer
	}
	return c.App.ErrWriter
}

func say(out io.Writer, lines ...string) {
	for _, line := range lines {
		fmt.Fprintln(out, words.Printable(line))
	}
}

func warn(c *cli.Context, warnings ...string) {
	for _, warning := range warnings {
		say(c.App.ErrWriter, "warning: "+warning)
	}
}

// explain prints a paragraph after a command's rows.
func explain(c *cli.Context, lines ...string) {
	if len(lines) > 0 && format(c) == table.Aligned {
		say(c.App.Writer, "")
	}
	say(prose(c), lines...)
}

// writeOutput sends a result to the file of -o, or to standard output. It
// spares the files of the runs that the result is about.
func writeOutput(c *cli.Context, fill func(io.Writer) error, runs ...db.RunInfo) error {
	path := cmp.Or(c.String("output"), "-")
	if path == "-" {
		return fill(c.App.Writer)
	}
	if err := outfile.SpareDatabases(path, dbPath(c)); err != nil {
		return err
	}
	named, err := os.Stat(path)
	if err != nil {
		return outfile.Write(path, fill)
	}
	// Replacing the file behind /dev/stdout would cut the shell off from it.
	if stdout, err := os.Stdout.Stat(); err == nil && os.SameFile(named, stdout) {
		return fill(c.App.Writer)
	}
	if i := slices.IndexFunc(runs, func(run db.RunInfo) bool { return isInput(run, named) }); i >= 0 {
		return badinput.Errorf("%s is the problem, the data or the script of run %d, and will not be overwritten; choose another file", path, runs[i].ID)
	}
	return outfile.Write(path, fill)
}

func isInput(run db.RunInfo, file os.FileInfo) bool {
	p, err := problem.Restore(run.Problem, run.Source) // a Go program's run has no files
	return err == nil && slices.ContainsFunc(p.Inputs(), func(path string) bool {
		input, err := os.Stat(path)
		return err == nil && os.SameFile(file, input)
	})
}
