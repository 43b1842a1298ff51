package datafile

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var dateOrders = []string{"dmy", "mdy", "ymd"}

const longestDate = 64

var (
	clockPart   = regexp.MustCompile(`(?:t|,? +)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *([ap]m)? *(?:z|utc|gmt)?(?:([+-]\d\d):?(\d\d)?)?$`)
	weekdayPart = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	numericDate = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d{1,2})([-/.]) ?(\d{1,4})\.?$`)
	dayFirst    = regexp.MustCompile(`^(\d{1,2})(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)$`)
	monthFirst  = regexp.MustCompile(`^([a-z]{3,9})\.?[-/ ](?:(\d{1,2})(?:st|nd|rd|th)?,?[-/ ])?(\d{4})$`)
	yearMonth   = regexp.MustCompile(`^(\d{4})[-/](\d\d)$`)
	isoWeek     = regexp.MustCompile(`^(\d{4})-?w(\d\d)$`)
	compactDate = regexp.MustCompile(`^((?:1[89]|2[01])\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$`)
)

// A date is three numbers whose order may be unknown, and a time of day.
type date struct {
	parts   [3]int
	order   string // "" if the text does not show it
	dotted  bool
	short   bool    // its year has two digits
	seconds float64 // since midnight, in UTC if it has a zone
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // The patterns admit only digits, or nothing.
	return n
}

func isDate(text string) bool {
	_, ok := readDate(text)
	return ok
}

func readDate(text string) (d date, ok bool) {
	if len(text) < 6 || len(text) > longestDate || countDigits(text) < 3 {
		return d, false
	}
	text = weekdayPart.ReplaceAllString(strings.Join(strings.Fields(strings.ToLower(text)), " "), "")
	if m := clockPart.FindStringSubmatch(text); m != nil {
		d.seconds, ok = readClock(m)
		if !ok {
			return d, false
		}
		text = strings.TrimSuffix(text, m[0])
	}
	ymd := func(year string, month, day int) (date, bool) {
		d.parts = [3]int{atoi(year), month, day}
		d.order = "ymd"
		d.short = len(year) == 2
		return d, month > 0
	}
	if m := numericDate.FindStringSubmatch(text); m != nil && m[2] == m[4] {
		if len(m[1]) == 4 && len(m[5]) <= 2 {
			return ymd(m[1], atoi(m[3]), atoi(m[5]))
		}
		d.parts = [3]int{atoi(m[1]), atoi(m[3]), atoi(m[5])}
		d.dotted = m[2] == "."
		d.short = len(m[5]) == 2
		return d, len(m[1]) <= 2 && len(m[5])%2 == 0
	}
	if m := dayFirst.FindStringSubmatch(text); m != nil {
		return ymd(m[3], monthNumber(m[2]), atoi(m[1]))
	}
	if m := monthFirst.FindStringSubmatch(text); m != nil {
		return ymd(m[3], monthNumber(m[1]), atoi(cmp.Or(m[2], "1")))
	}
	if m := yearMonth.FindStringSubmatch(text); m != nil {
		return ymd(m[1], atoi(m[2]), 1)
	}
	if m := compactDate.FindStringSubmatch(text); m != nil {
		return ymd(m[1], atoi(m[2]), atoi(m[3]))
	}
	if m := isoWeek.FindStringSubmatch(text); m != nil {
		// Week 1 holds January 4.
		fourth := time.Date(atoi(m[1]), time.January, 4, 0, 0, 0, 0, time.UTC)
		monday := fourth.AddDate(0, 0, 7*(atoi(m[2])-1)-(int(fourth.Weekday())+6)%7)
		d.parts = [3]int{monday.Year(), int(monday.Month()), monday.Day()}
		d.order = "ymd"
		_, week := monday.ISOWeek()
		return d, week == atoi(m[2])
	}
	return d, false
}

// readClock reads a match of clockPart.
func readClock(m []string) (seconds float64, ok bool) {
	hour, minute := atoi(m[1]), atoi(m[2])
	seconds, _ = strconv.ParseFloat(strings.Replace(cmp.Or(m[3], "0"), ",", ".", 1), 64)
	ok = hour <= 24 && minute < 60 && seconds < 61 && (m[4] == "" || hour <= 12)
	switch m[4] {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	zone := 60*atoi(strings.TrimLeft(m[5], "+-")) + atoi(m[6])
	if strings.HasPrefix(m[5], "-") {
		zone = -zone
	}
	return seconds + float64(60*(60*hour+minute-zone)), ok
}

func monthNumber(name string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), name) {
			return int(m)
		}
	}
	return 0
}

// midnight returns the start of the day, if it exists when read in that order.
func (d date) midnight(order string) (time.Time, bool) {
	order = cmp.Or(d.order, order)
	part := func(letter byte) int { return d.parts[strings.IndexByte(order, letter)] }
	year, month, day := part('y'), time.Month(part('m')), part('d')
	if d.short { // as POSIX has it: 1969 to 2068
		year = 1969 + (year+31)%100
	}
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return t, t.Month() == month && t.Day() == day
}
