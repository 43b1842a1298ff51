package datafile

import (
	"regexp"
	"slices"
	"time"
)

// holdsDates reports whether the column starts with a date. Numbers such as
// 20240131 are dates only if all of them can be.
func (t *table) holdsDates(column int) bool {
	text := t.rows[0].cells[column].text
	if readNumber(text).valid() {
		return !t.anyIn(column, func(c cell) bool { return !compactDate.MatchString(c.text) })
	}
	return isDate(text)
}

var (
	weekName = regexp.MustCompile(`(?i)week|woche|semaine|semana`)
	yearWeek = regexp.MustCompile(`^((?:19|20)\d\d)([-/]?)([0-5]\d)$`)
)

// checkWeeks refuses 2024-01, which would be read as a month, and 202352 before
// 202401, which would be 49 apart.
func (t *table) checkWeeks(column int) error {
	first := yearWeek.FindStringSubmatch(t.rows[0].cells[column].text)
	if first == nil || !weekName.MatchString(t.names[column]) {
		return nil
	}
	for _, r := range t.rows {
		if m := yearWeek.FindStringSubmatch(r.cells[column].text); m != nil && (m[2] != "" || m[1] != first[1]) {
			return lineError(r.line, "%s in column %s looks like a year and a week; write weeks as %s-W%s, or as dates", quote(m[0]), quote(t.names[column]), m[1], m[3])
		}
	}
	return nil
}

var dateName = regexp.MustCompile(`(?i)date|datum|fecha|^day$`)

// areSerialDates recognises dates that a spreadsheet saved as its count of days
// since 1900, for the years 1990 to 2049.
func areSerialDates(name string, times []float64) bool {
	return dateName.MatchString(name) && slices.Min(times) >= 32874 && slices.Max(times) < 54789
}

// days returns a column of dates as its first row, and the days since then.
func (t *table) days(column int, order string) (origin time.Time, _ []float64, _ error) {
	dates := make([]date, len(t.rows))
	unordered := -1
	for i, r := range t.rows {
		var ok bool
		dates[i], ok = readDate(r.cells[column].text)
		if !ok {
			return origin, nil, lineError(r.line, "%s in column %s is not a date, as the first row's is", quote(r.cells[column].text), quote(t.names[column]))
		}
		if unordered < 0 && dates[i].order == "" {
			unordered = i
		}
	}
	orders := dateOrders
	switch {
	case order != "":
		orders = []string{order}
	case unordered < 0 || dates[unordered].dotted: // Nobody puts the month first with dots.
		orders = dateOrders[:1]
	case !dates[unordered].short:
		orders = dateOrders[:2]
	}
	var chosen []float64
	chosenOrder, furthest := "", 0
	for _, order := range orders {
		days := daysSinceFirst(dates, order)
		switch {
		case len(days) < len(dates):
			furthest = max(furthest, len(days))
		case chosen == nil:
			chosen, chosenOrder = days, order
		case order == "ymd" && slices.IsSorted(chosen) && !slices.IsSorted(days):
			// A two-digit year seldom comes first, and here it would jumble the rows.
		case !slices.Equal(days, chosen):
			r := t.rows[unordered]
			return origin, nil, lineError(r.line, "the date %s is ambiguous; set model.date_order to %q or %q, or write dates as 2024-01-31", quote(r.cells[column].text), chosenOrder, order)
		}
	}
	if chosen == nil {
		r := t.rows[furthest]
		hint := ""
		if dates[furthest].order == "" {
			hint = " in the order of the other rows, or of model.date_order"
		}
		return origin, nil, lineError(r.line, "%s is not a day of the calendar%s", quote(r.cells[column].text), hint)
	}
	origin, _ = dates[0].midnight(chosenOrder)
	return origin.Add(time.Duration(dates[0].seconds * float64(time.Second))), chosen, nil
}

// daysSinceFirst stops at the first date that does not exist in that order.
func daysSinceFirst(dates []date, order string) []float64 {
	origin, _ := dates[0].midnight(order)
	var days []float64
	for _, d := range dates {
		t, ok := d.midnight(order)
		if !ok {
			break
		}
		days = append(days, (float64(t.Unix()-origin.Unix())+d.seconds-dates[0].seconds)/(24*60*60))
	}
	return days
}
