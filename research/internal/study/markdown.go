package study

import (
	"fmt"
	"io"
	"strings"

	"abcdb/internal/base/words"
)

// A Table is a Markdown table under a heading.
type Table struct {
	title string
	rows  [][]string
}

// NewTable returns one that has only its header.
func NewTable(title string, columns ...string) *Table {
	return &Table{title, [][]string{columns}}
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.rows = append(t.rows, cells) }

var escapes = strings.NewReplacer(`|`, `\|`, `<`, `\<`)

// Print writes the table, and a blank line after it.
func (t *Table) Print(out io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "### %s\n\n", words.OneLine(t.title))
	for i, row := range t.rows {
		for _, cell := range row {
			fmt.Fprintf(&text, "| %s ", escapes.Replace(words.OneLine(cell)))
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	_, err := fmt.Fprintln(out, text.String())
	return err
}
