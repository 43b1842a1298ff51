package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
)

// The first rows set the widths, and the rest stream.
const (
	sampledRows  = 1000
	sampledBytes = 4 << 20
	// widest keeps one long text from stretching every row.
	widest = 100
)

type alignedEncoder struct {
	widths    []int
	numeric   []bool
	held      [][]string
	heldBytes int
	streaming bool
}

func (e *alignedEncoder) begin(buffer []byte, columns []string) []byte {
	e.widths, e.numeric = make([]int, len(columns)), make([]bool, len(columns))
	if len(columns) == 0 {
		return buffer
	}
	return e.row(buffer, numeric.Map(columns, Text))
}

func (e *alignedEncoder) row(buffer []byte, cells []Cell) []byte {
	texts := e.measure(cells, usualDigits)
	if e.streaming {
		return e.line(buffer, texts)
	}
	e.held = append(e.held, texts)
	if len(e.held) > sampledRows || e.heldBytes > sampledBytes {
		return e.end(buffer)
	}
	return buffer
}

// measure makes room for a row, and returns its texts.
func (e *alignedEncoder) measure(cells []Cell, digits int) []string {
	texts := make([]string, len(cells))
	for i, c := range cells {
		texts[i] = c.rounded(digits)
		e.widths[i] = max(e.widths[i], min(utf8.RuneCountInString(texts[i]), widest))
		e.numeric[i] = e.numeric[i] || c.kind == integer || c.kind == float
		e.heldBytes += len(texts[i])
	}
	return texts
}

func (e *alignedEncoder) end(buffer []byte) []byte {
	for _, texts := range e.held {
		buffer = e.line(buffer, texts)
	}
	e.held, e.streaming = nil, true
	return buffer
}

var blanks = bytes.Repeat([]byte{' '}, widest)

func (e *alignedEncoder) line(buffer []byte, texts []string) []byte {
	for i, s := range texts {
		if i > 0 {
			buffer = append(buffer, "  "...)
		}
		padding := blanks[:max(0, e.widths[i]-utf8.RuneCountInString(s))]
		if e.numeric[i] {
			buffer = append(append(buffer, padding...), s...)
		} else {
			buffer = append(append(buffer, s...), padding...)
		}
	}
	return append(buffer[:len(bytes.TrimRight(buffer, " "))], '\n')
}

// String shows the cell on one line, for people: a number has six digits.
func (c Cell) String() string { return c.rounded(usualDigits) }

const usualDigits = 6

func (c Cell) rounded(digits int) string {
	digits = max(digits, int(c.least))
	switch size := math.Abs(c.float); {
	case c.kind == null:
		return ""
	case c.kind == integer:
		return strconv.FormatInt(c.integer, 10)
	case c.kind == text:
		return words.OneLine(c.text)
	case math.IsInf(size, 0):
		return string(AppendExact(nil, c.float))
	case math.Pow10(digits-1) <= size && size < 1e15:
		return strconv.FormatFloat(c.float, 'f', 0, 64)
	}
	return strconv.FormatFloat(c.float, 'g', digits, 64)
}

// Upright turns one wide row into lines of name and value, for a terminal.
func Upright(columns []string, row []Cell) string {
	width := len(slices.MaxFunc(columns, func(a, b string) int { return len(a) - len(b) }))
	var lines []byte
	for i, c := range row {
		if !c.Missing() {
			lines = append(lines, columns[i]...)
			lines = append(lines, blanks[:width+2-len(columns[i])]...)
			lines = append(append(lines, c.String()...), '\n')
		}
	}
	return string(lines)
}
