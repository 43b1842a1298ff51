package table

import (
	"regexp"
	"strconv"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
)

type csvEncoder struct{}

func (e csvEncoder) begin(buffer []byte, columns []string) []byte {
	if len(columns) == 0 {
		return buffer
	}
	return e.row(buffer, numeric.Map(columns, Text))
}

func (csvEncoder) row(buffer []byte, cells []Cell) []byte {
	start := len(buffer)
	for i, c := range cells {
		if i > 0 {
			buffer = append(buffer, ',')
		}
		switch c.kind {
		case integer:
			buffer = strconv.AppendInt(buffer, c.integer, 10)
		case float:
			buffer = AppendExact(buffer, c.float)
		case text:
			buffer = appendCSVText(buffer, c.text)
		}
	}
	if len(buffer) == start {
		buffer = append(buffer, `""`...) // readers skip an empty line
	}
	return append(buffer, '\n')
}

func (csvEncoder) end(buffer []byte) []byte { return buffer }

var signedNumber = regexp.MustCompile(`^[-+]\d+(\.\d*)?([eE][-+]?\d+)?$`)

func appendCSVText(buffer []byte, s string) []byte {
	s = words.Printable(s)
	visible := strings.TrimSpace(s)
	if visible != "" && (s[0] == '\t' || strings.IndexByte("=+-@", visible[0]) >= 0) && !signedNumber.MatchString(s) {
		s = "'" + s
	}
	// Some spreadsheets split at semicolons and tabs too.
	if !strings.ContainsAny(s, "\",;\t\n") {
		return append(buffer, s...)
	}
	buffer = append(buffer, '"')
	buffer = append(buffer, strings.ReplaceAll(s, `"`, `""`)...)
	return append(buffer, '"')
}
