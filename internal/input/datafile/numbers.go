package datafile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

const longestNumber = 400

func isMissing(text string) bool {
	if len(text) > len("missing") || text != "" && isDigit(text[0]) {
		return false
	}
	switch strings.ToLower(text) {
	case "", ".", "na", "n/a", "n.a.", "<na>", "#n/a", "#nv", "nan", "-nan", "null", "none", "missing":
		return true
	}
	return false
}

func isInfinity(text string) bool {
	text = strings.TrimLeft(text, "+-")
	return strings.EqualFold(text, "inf") || strings.EqualFold(text, "infinity")
}

// A number holds what a cell means under a decimal point and under a decimal
// comma. NaN is no meaning.
type number struct{ point, comma float64 }

func (n number) valid() bool { return !math.IsNaN(n.point) || !math.IsNaN(n.comma) }

// plainMarks writes minus signs, and marks that can only group digits, one way.
var plainMarks = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")

func readNumber(text string) number {
	if text == "" || len(text) > longestNumber || isLetter(text[0]) {
		return number{math.NaN(), math.NaN()}
	}
	if strings.Trim(text, "0123456789+-.,eE") != "" {
		// A leading apostrophe makes a spreadsheet keep a number as text.
		text = plainMarks.Replace(width.Fold.String(strings.TrimPrefix(text, "'")))
	}
	return number{withDecimal(text, ".", ","), withDecimal(text, ",", ".")}
}

func withDecimal(text, decimal, group string) float64 {
	whole, fraction, _ := strings.Cut(text, decimal)
	if strings.Contains(whole, " ") {
		group = " "
	}
	if strings.Contains(whole, group) {
		if !isGrouped(strings.TrimLeft(whole, "+-"), group) {
			return math.NaN()
		}
		text = strings.ReplaceAll(whole, group, "") + text[len(whole):]
	}
	if strings.ContainsAny(fraction, ".,") || strings.HasSuffix(text, ",") {
		return math.NaN()
	}
	text = strings.Replace(text, decimal, ".", 1)
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return math.NaN()
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// isGrouped reports whether digits are marked off in thousands.
func isGrouped(digits, mark string) bool {
	for i, group := range strings.Split(digits, mark) {
		n := len(group)
		if countDigits(group) != n || i > 0 && n != 3 || i == 0 && (n == 0 || n > 3 || group[0] == '0') {
			return false
		}
	}
	return true
}

// A place is a cell, for a message.
type place struct {
	line int
	text string
}

// numbers returns the values of the columns, row by row. One decimal mark holds
// for the whole file: the given one, or the one that its numbers show.
func (t *table) numbers(columns []int, decimal string) ([]float64, error) {
	var point, comma, unclear place // the first cell that shows each, or neither
	numbers := make([]number, 0, len(columns)*len(t.rows))
	for _, r := range t.rows {
		for _, c := range columns {
			text := r.cells[c].text
			n := readNumber(text)
			if r.cells[c].exact {
				n.comma = n.point
			}
			var first *place
			switch {
			case isMissing(text), n.point == n.comma:
			case !n.valid():
				return nil, t.notNumber(r, c)
			case math.IsNaN(n.comma):
				first = &point
			case math.IsNaN(n.point):
				first = &comma
			case strings.Contains(text, ",") || t.delimiter == ';':
				first = &unclear
			}
			if first != nil && first.line == 0 {
				*first = place{r.line, text}
			}
			numbers = append(numbers, n)
		}
	}
	if unclear.line == 0 {
		unclear = t.likeThousands(columns, numbers)
	}
	switch {
	case decimal == "." && comma.line > 0:
		return nil, lineError(comma.line, `%s is not a number under model.decimal = "."`, quote(comma.text))
	case decimal == "," && point.line > 0:
		return nil, lineError(point.line, `%s is not a number under model.decimal = ","`, quote(point.text))
	case point.line > 0 && comma.line > 0:
		return nil, lineError(comma.line, "%s has a decimal comma, but %s on line %d has a decimal point; use one mark throughout", quote(comma.text), quote(point.text), point.line)
	case decimal == "" && point.line == 0 && comma.line == 0 && unclear.line > 0:
		n := readNumber(unclear.text)
		return nil, lineError(unclear.line, `%s is ambiguous; set model.decimal to "." if it means %v, or to "," if it means %v`, quote(unclear.text), n.point, n.comma)
	}
	values := make([]float64, len(numbers))
	for i, n := range numbers {
		values[i] = n.point
		if decimal == "," || comma.line > 0 {
			values[i] = n.comma
		}
	}
	return values, nil
}

// likeThousands finds a number such as 1.234 in a column that also holds whole
// numbers such as 987, where the point may well mark thousands. That does not
// happen between commas, whose users write decimal points.
func (t *table) likeThousands(columns []int, numbers []number) place {
	if t.delimiter == ',' {
		return place{}
	}
	for j, c := range columns {
		var pointed place
		hundreds := false
		for i, r := range t.rows {
			n, text := numbers[i*len(columns)+j], r.cells[c].text
			hundreds = hundreds || n.point == n.comma && math.Abs(n.point) >= 100 && math.Abs(n.point) < 1000
			if pointed.line == 0 && math.Abs(n.comma) > math.Abs(n.point) {
				pointed = place{r.line, text}
			}
		}
		if hundreds && pointed.line > 0 {
			return pointed
		}
	}
	return place{}
}

var withUnit = regexp.MustCompile(`^[-+]?\d[\d.,]*( [^\d\s]|[°℃℉µμ]|[a-z]{2})`)

func (t *table) notNumber(r record, column int) error {
	text := r.cells[column].text
	hint := "write NA for a missing value, and remove rows that are not data"
	if isDate(text) {
		hint = "if this column holds the times, name it in model.time"
	} else if isInfinity(text) {
		hint = "observations must be finite"
	} else if strings.HasSuffix(text, "%") {
		hint = "write percentages as plain numbers, on the scale of the simulator's output"
	} else if withUnit.MatchString(text) {
		hint = `put the unit in the header; or, if the column holds remarks, name it "note"`
	}
	return lineError(r.line, "%s in column %s is not a number; %s", quote(text), quote(t.names[column]), hint)
}
