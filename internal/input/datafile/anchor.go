package datafile

import (
	"slices"
	"strings"
)

// Rows that name their condition or variable hold words, so they cannot be told
// from a header by their content. Such a header is found by its names.

// anchors returns the names that the header must have, if its rows hold words.
func (o Options) anchors() []string {
	if o.Condition == "" && o.Variable == "" {
		return nil
	}
	names := slices.Concat([]string{o.Time, o.Condition, o.Variable, o.Value}, o.Covariates)
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// anchoredHeader returns the first of the records that have the most of the
// names, and how many that is.
func anchoredHeader(records []record, names []string) (at, most int) {
	for i, r := range records[:min(len(records), sampleRecords)] {
		found := 0
		for _, name := range names {
			wanted := loose(name)
			if slices.ContainsFunc(r.cells, func(c cell) bool { return loose(strings.TrimPrefix(c.text, "#")) == wanted }) {
				found++
			}
		}
		// A comment that lists the columns yields to the header itself.
		if found > most || found == most && records[at].comment && !r.comment {
			at, most = i, found
		}
	}
	return at, most
}

// anchoredDelimiter returns the delimiter under which a header has the most of
// the names.
func anchoredDelimiter(sample string, names []string) (best delimiter, found bool) {
	if names == nil {
		return 0, false
	}
	most := 0
	for _, d := range []delimiter{'\t', ';', '|', ',', blanks} {
		records, _ := split(sample, d, sampleRecords) // the whole file has the same fault
		records = withoutComments(records)
		// Words in a title are split by blanks too, but no row of values follows them.
		if at, n := anchoredHeader(records, names); n > most && (d != blanks || most == 0 || isFollowed(records, at)) {
			best, most = d, n
		}
	}
	return best, most > 0
}

func isFollowed(records []record, at int) bool {
	return at+1 < len(records) && len(records[at+1].cells) >= len(records[at].cells)
}

// findAnchoredHeader is [findHeader] by the names in the options. The header is
// nil if no record has any of them.
func findAnchoredHeader(records []record, o Options) (header *record, first int) {
	at, found := anchoredHeader(records, o.anchors())
	if found == 0 {
		return nil, 0
	}
	for first = at + 1; first < len(records); first++ {
		r := records[first]
		// Without times, a row of words may be a missing observation.
		if !r.comment && !r.isUnits() && !r.isRule() && (o.Time == "" || !r.isNames()) {
			break
		}
	}
	header = &records[at]
	if header.comment && first < len(records) {
		header = commentedHeader(records[:at+1], records[first])
	}
	return header, first
}

func withoutComments(records []record) []record {
	return slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.comment })
}
