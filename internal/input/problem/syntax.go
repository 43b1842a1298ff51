package problem

import (
	"regexp"
)

var (
	curlyQuote   = regexp.MustCompile(`^[^#"']*[“”„‘’]`)
	decimalComma = regexp.MustCompile(`^[^#"'\[{]*=\s*-?\d+,\d`)
	unquotedText = regexp.MustCompile(`^[^#"'=]*=\s*\[?\s*\d*\pL`)
	windowsPath  = regexp.MustCompile(`^[^#]*"[^"]*\\`)
	spacedName   = regexp.MustCompile(`^\s*\[?[\w.]*(\w +\w|[^\x00-\x7f])[^"'=\]]*[=\]]`)
)

// syntaxHint recognises the commonest slips of people who are new to TOML.
func syntaxHint(line string) string {
	switch {
	case curlyQuote.MatchString(line):
		return `; use straight quotes, "like these"`
	case spacedName.MatchString(line):
		return `; a name with spaces or accents needs "quotes"`
	case decimalComma.MatchString(line):
		return "; write numbers with a decimal point, and no commas"
	case unquotedText.MatchString(line):
		return `; text needs "quotes"`
	case windowsPath.MatchString(line):
		return `; write a path with / or in 'single quotes'`
	}
	return ""
}
