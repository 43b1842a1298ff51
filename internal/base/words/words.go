// Package words writes numbers, commands and other programs' text for people.
package words

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"
)

// Count writes a number with a comma between its thousands.
func Count(n int64) string { return humanize.Comma(n) }

// Percent writes a share, with enough digits to tell it from none and all.
func Percent(share float64) string {
	switch p := 100 * share; {
	case 0 < p && p < 0.01:
		return "under 0.01%"
	case p < 10:
		return strconv.FormatFloat(p, 'g', 2, 64) + "%"
	case 99 < p && p < 100:
		return strconv.FormatFloat(min(p, 99.9), 'f', 1, 64) + "%"
	default:
		return strconv.FormatFloat(p, 'f', 0, 64) + "%"
	}
}

// Duration writes a length of time with two or three digits.
func Duration(d time.Duration) string {
	switch {
	case d >= 48*time.Hour:
		return fmt.Sprintf("%.1f days", d.Hours()/24)
	case d >= time.Hour:
		return strings.TrimSuffix(d.Round(time.Minute).String(), "0s")
	}
	unit := time.Nanosecond
	for d >= 100*unit && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit).String()
}

// IsControl reports whether a terminal would obey r, rather than show it.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Bidi_Control, r)
}

// Printable escapes every control character but line feeds and tabs, and
// replaces bytes that are not UTF-8.
func Printable(s string) string { return escape(strings.ReplaceAll(s, "\r\n", "\n"), "\n\t") }

// OneLine is [Printable] that escapes line feeds and tabs too.
func OneLine(s string) string { return escape(s, "") }

func escape(s, kept string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, IsControl) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if IsControl(r) && !strings.ContainsRune(kept, r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

var plainArgument = regexp.MustCompile(`^[\pL\pN_@+=:,./-]+$`)

// Command writes a command so that it can be pasted into a shell.
func Command(arguments ...string) string {
	quoted := make([]string, len(arguments))
	for i, a := range arguments {
		switch {
		case plainArgument.MatchString(a):
			quoted[i] = a
		case runtime.GOOS == "windows":
			quoted[i] = `"` + strings.ReplaceAll(a, `"`, `""`) + `"`
		default:
			quoted[i] = "'" + strings.ReplaceAll(a, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// Sentence makes one of a message that begins with a word of ours.
func Sentence(message string) string { return strings.ToUpper(message[:1]) + message[1:] + "." }

// List joins names as a sentence does, and abridges a long list.
func List(names []string) string {
	const most = 6
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprintf("%d more", len(names)-most+1))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
