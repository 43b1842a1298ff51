package table

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"abcdb/internal/base/numeric"
)

// terminal is the width that a fitted table keeps to.
const terminal = 100

// WriteFitted is [Write] that keeps an aligned table within a terminal. It gives
// up digits first. Then the last columns move beneath their rows, if they are
// text; and then the table goes on below, with its first column again.
func WriteFitted(out io.Writer, format Format, columns []string, rows ...[]Cell) error {
	if format != Aligned {
		return Write(out, format, columns, rows...)
	}
	_, err := out.Write(fitted(columns, rows))
	return err
}

// CopyFitted is [WriteFitted] for a small SQL result.
func CopyFitted(out io.Writer, format Format, rows Rows) error {
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	var all [][]Cell
	if err := Each(rows, func(cells ...Cell) error { all = append(all, slices.Clone(cells)); return nil }); err != nil {
		return err
	}
	return WriteFitted(out, format, columns, all...)
}

// A block is some of a table's columns, measured.
type block struct {
	alignedEncoder
	lines [][]string
}

func newBlock(all [][]Cell, pick func([]Cell) []Cell, digits int) *block {
	n := len(pick(all[0]))
	b := &block{alignedEncoder: alignedEncoder{widths: make([]int, n), numeric: make([]bool, n)}}
	for _, row := range all {
		b.lines = append(b.lines, b.measure(pick(row), digits))
	}
	return b
}

func (b *block) fits() bool {
	width := -2
	for _, w := range b.widths {
		width += w + 2
	}
	return width <= terminal
}

func fitted(columns []string, rows [][]Cell) (text []byte) {
	const fewestDigits = 3
	all, n := append([][]Cell{numeric.Map(columns, Text)}, rows...), len(columns)
	isText := func(column int) bool {
		return !slices.ContainsFunc(rows, func(row []Cell) bool { return row[column].kind == integer || row[column].kind == float })
	}
	for ; ; n-- {
		for digits := usualDigits; digits >= fewestDigits; digits-- {
			if b := newBlock(all, func(row []Cell) []Cell { return row[:n] }, digits); b.fits() {
				return b.appendTo(nil, all, n)
			}
		}
		if n == 1 || !isText(n-1) {
			break
		}
	}
	for from, to := 1, 2; ; from, to = to, to+1 {
		upTo := func(to int) *block {
			return newBlock(all, func(row []Cell) []Cell { return slices.Concat(row[:1], row[from:min(to, n)]) }, usualDigits)
		}
		for to < n && upTo(to+1).fits() {
			to++
		}
		if to >= n {
			return upTo(to).appendTo(text, all, n)
		}
		text = append(upTo(to).appendTo(text, all, len(columns)), '\n')
	}
}

// appendTo writes the cells from the column beneath on under their rows.
func (b *block) appendTo(text []byte, all [][]Cell, beneath int) []byte {
	var last string
	for i, line := range b.lines {
		text = b.line(text, line)
		var parts []string
		for _, c := range all[i][beneath:] {
			if i > 0 && !c.Missing() {
				parts = append(parts, c.String())
			}
		}
		switch note := strings.Join(parts, ": "); note {
		case "":
		case last:
			text = appendWrapped(text, "(as above)")
		default:
			text, last = appendWrapped(text, note), note
		}
	}
	return text
}

func appendWrapped(text []byte, note string) []byte {
	const indent = "    "
	for room := terminal - len(indent); utf8.RuneCountInString(note) > room; {
		line := string([]rune(note)[:room])
		if space := strings.LastIndexByte(line, ' '); space > len(line)/2 {
			line = line[:space]
		}
		text, note = append(text, indent+line+"\n"...), strings.TrimLeft(note[len(line):], " ")
	}
	return append(text, indent+note+"\n"...)
}
