package datafile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// A delimiter is the byte between cells. A space stands for any run of blanks.
type delimiter byte

const (
	oneColumn delimiter = '\n'
	blanks    delimiter = ' '
)

// longestQuoted bounds the search for a closing quote.
const longestQuoted = 1000

type cell struct {
	text   string
	quoted bool
	// In a workbook, a number is exact, whatever mark its user sees, and a cell
	// may be merged with the one above.
	exact, merged bool
}

func (c cell) empty() bool { return c.text == "" }

// A record is a row of the file.
type record struct {
	line    int
	raw     string
	cells   []cell
	comment bool // it starts with #
}

// filled is the number of cells up to the last that is not empty.
func (r record) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1].empty() {
		n--
	}
	return n
}

// spreadsheetError matches cells such as #N/A and #DIV/0!, which start no comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|[A-Z/0]+[!?]|##+\s*[,;\t]\s*[-\d])`)

func isComment(text string) bool {
	start := strings.TrimLeft(text, " ")
	return strings.HasPrefix(start, "#") && !spreadsheetError.MatchString(start[:min(len(start), 40)])
}

// split returns up to most records of text, leaving out the empty ones.
func split(text string, d delimiter, most int) ([]record, error) {
	var records []record
	total := 0
	for line := 1; text != "" && len(records) < most; line++ {
		r := record{line: line, comment: isComment(text)}
		var cells []cell
		rest := text
		for more := true; more; {
			var c cell
			c, rest, more = nextCell(rest, d, !r.comment)
			if d != blanks || !c.empty() || c.quoted {
				cells = append(cells, c)
			}
			if total+len(cells) > maxCells {
				return nil, fmt.Errorf("the file has more than the limit of %d values", maxValues)
			}
		}
		r.cells = cells
		r.raw = strings.TrimSuffix(text[:len(text)-len(rest)], "\n")
		// A lone "" is how pandas writes a missing value in a single column.
		if r.filled() > 0 || d == oneColumn && cells[0].quoted {
			records = append(records, r)
			total += len(cells)
		}
		line += strings.Count(r.raw, "\n")
		text = rest
	}
	return records, nil
}

// nextCell cuts a cell and its delimiter from text, and says whether the row
// goes on.
func nextCell(text string, d delimiter, multiline bool) (c cell, rest string, more bool) {
	padding := " \t"
	if d == '\t' {
		padding = " "
	}
	ends := func(b byte) bool { return b == '\n' || b == byte(d) || d == blanks && b == '\t' }
	text = strings.TrimLeft(text, padding)
	if inner, after, ok := cutQuoted(text, multiline); ok {
		if d != blanks {
			after = strings.TrimLeft(after, padding)
		}
		if after == "" {
			return cell{text: trim(inner), quoted: true}, "", false
		}
		if ends(after[0]) {
			return cell{text: trim(inner), quoted: true}, after[1:], after[0] != '\n'
		}
	}
	for i := range len(text) {
		if ends(text[i]) {
			return cell{text: trim(text[:i])}, text[i+1:], text[i] != '\n'
		}
	}
	return cell{text: trim(text)}, "", false
}

var quotePairs = [][2]string{{`"`, `"`}, {`="`, `"`}, {"'", "'"}, {"“", "”"}}

// cutQuoted cuts a quoted string from the start of text.
func cutQuoted(text string, multiline bool) (inner, after string, ok bool) {
	for _, pair := range quotePairs {
		body, found := strings.CutPrefix(text, pair[0])
		end := pair[1]
		if !found || !strings.Contains(body[:min(len(body), longestQuoted)], end) {
			continue
		}
		for i := 0; i < min(len(body), longestQuoted); i++ {
			switch {
			case body[i] == '\n' && (!multiline || end != `"`):
				return "", "", false
			case strings.HasPrefix(body[i:], end+end):
				i += 2*len(end) - 1
			case strings.HasPrefix(body[i:], end):
				return strings.ReplaceAll(body[:i], end+end, end), body[i+len(end):], true
			}
		}
	}
	return "", "", false
}

func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' })
}
