package datafile

import (
	"regexp"
	"slices"
)

const (
	// The delimiter and the header are looked for in the start of the file.
	sampleRecords = 500
	sampleBytes   = 1 << 20
)

// excelHint is the first line with which Excel is told the delimiter.
var excelHint = regexp.MustCompile(`^"?(?i:sep)=([^\n"])"?[,;\t ]*\n`)

// chooseDelimiter returns the delimiter, and text without a line that names it.
func chooseDelimiter(text string, o Options) (delimiter, string, error) {
	if m := excelHint.FindStringSubmatch(text); m != nil && len(m[1]) == 1 {
		return delimiter(m[1][0]), text[len(m[0])-1:], nil
	}
	sample := text[:min(len(text), sampleBytes)]
	if d, found := anchoredDelimiter(sample, o.anchors()); found {
		return d, text, nil
	}
	candidates := []delimiter{oneColumn, '\t', ';', '|', ',', blanks}
	readings, firsts := make([][]record, len(candidates)), make([]int, len(candidates))
	top := 0 // the first line that is data under any delimiter; titles get no say
	for i, d := range candidates {
		var err error
		if readings[i], err = split(sample, d, sampleRecords); err != nil {
			return 0, "", err
		}
		firsts[i] = firstValues(readings[i], d)
		if firsts[i] == len(readings[i]) {
			firsts[i] = 0
		} else if line := readings[i][firsts[i]].line; top == 0 || line < top {
			top = line
		}
	}
	best, least := oneColumn, unexplained(readings[0], top)
	for i, d := range candidates {
		cost := unexplained(readings[i], top)
		// Rows such as "1,5 234" split two ways, but the header does not.
		tieWon := cost == least && best == ',' && d == blanks && !hasHeader(readings[i-1], ',') && hasHeader(readings[i], d)
		if (cost < least || tieWon) && mostlySplit(readings[i][firsts[i]:]) {
			best, least = d, cost
		}
	}
	if best != oneColumn {
		return best, text, nil
	}
	d, err := reconsiderOneColumn(sample, o)
	return d, text, err
}

func hasHeader(records []record, d delimiter) bool {
	header, _ := findHeader(records, d, "")
	return header != nil
}

// unexplained counts the digits outside numbers and dates, from a line on.
func unexplained(records []record, top int) (digits int) {
	for _, r := range records {
		for _, c := range r.cells {
			if r.line >= top && !r.comment && kindOf(c.text) == kindText {
				digits += countDigits(c.text)
			}
		}
	}
	return digits
}

// mostlySplit reports whether rows of several cells are at least as common as
// single values.
func mostlySplit(records []record) bool {
	several, single := 0, 0
	for _, r := range withoutComments(records) {
		if len(r.cells) > 1 {
			several++
		} else if kindOf(r.cells[0].text) == kindValue {
			single++
		}
	}
	return several > 0 && several >= single
}

// reconsiderOneColumn decides a file whose rows read as single values, such as
// "1,5" or "1 234", although they may be two. The header tells, if there is one.
func reconsiderOneColumn(sample string, o Options) (delimiter, error) {
	for _, d := range []delimiter{'\t', ';', ',', blanks} {
		records, err := split(sample, d, sampleRecords)
		if err != nil {
			return 0, err
		}
		header, first := findHeader(records, d, o.Time)
		rows := withoutComments(records[first:])
		several := func(r record) bool { return len(r.cells) > 1 }
		some := slices.ContainsFunc(rows, several)
		all := some && !slices.ContainsFunc(rows, func(r record) bool { return !several(r) })
		titled := len(withoutComments(records[:first])) > 0
		named := header != nil && header.filled() > 1
		switch {
		case d == ',' && all && !titled && !named:
			if o.Decimal == "." {
				return d, nil
			}
			if o.Decimal == "" {
				return 0, lineError(rows[0].line, `%s may be two columns or one number with a decimal comma; add a header, or set model.decimal to "." for columns or "," for one number`, quote(rows[0].raw))
			}
		case d == blanks:
			if all && (named || !titled) {
				return d, nil
			}
		case some && named && d == ',' && o.Decimal == ",":
			// The comma in the header is part of a name, as in "weight, kg".
		case some && named:
			return d, nil
		}
	}
	return oneColumn, nil
}

func countDigits(text string) (n int) {
	for i := range len(text) {
		if isDigit(text[i]) {
			n++
		}
	}
	return n
}
