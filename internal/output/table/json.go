package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"abcdb/internal/base/words"
)

type jsonEncoder struct {
	keys    [][]byte
	started bool
}

func (e *jsonEncoder) begin(buffer []byte, columns []string) []byte {
	taken := map[string]bool{}
	for _, column := range columns {
		// An object with two equal keys would lose one of them.
		key := column
		for n := 2; taken[key] || key != column && slices.Contains(columns, key); n++ {
			key = column + "_" + strconv.Itoa(n)
		}
		taken[key] = true
		e.keys = append(e.keys, append(appendJSONText(nil, key), ':'))
	}
	return append(buffer, '[')
}

func (e *jsonEncoder) row(buffer []byte, cells []Cell) []byte {
	if e.started {
		buffer = append(buffer, ',')
	}
	e.started = true
	buffer = append(buffer, "\n{"...)
	for i, c := range cells {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		buffer = append(buffer, e.keys[i]...)
		switch {
		case c.kind == integer:
			buffer = strconv.AppendInt(buffer, c.integer, 10)
		case c.kind == float && !math.IsInf(c.float, 0):
			buffer = AppendExact(buffer, c.float)
		case c.kind == text:
			buffer = appendJSONText(buffer, c.text)
		default:
			buffer = append(buffer, "null"...)
		}
	}
	return append(buffer, '}')
}

func (e *jsonEncoder) end(buffer []byte) []byte {
	if e.started {
		buffer = append(buffer, '\n')
	}
	return append(buffer, "]\n"...)
}

// appendJSONText differs from encoding/json in that it also escapes the
// controls above ASCII's, which terminals obey.
func appendJSONText(buffer []byte, s string) []byte {
	buffer = append(buffer, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			buffer = append(buffer, '\\', byte(r))
		case r == '\n':
			buffer = append(buffer, `\n`...)
		case words.IsControl(r):
			buffer = fmt.Appendf(buffer, `\u%04x`, r)
		default:
			buffer = append(buffer, string(r)...)
		}
	}
	return append(buffer, '"')
}
