package db

import (
	"regexp"
	"strings"

	"abcdb/internal/base/badinput"
)

// token finds a comment, a quoted text or name, or any other visible character.
var token = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)|'[^']*'|"[^"]*"|` + "`[^`]*`" + `|\[[^\]]*\]|\S`)

// onlyStatement refuses several statements, of which the driver would return the
// rows of one and drop the others in silence.
func onlyStatement(script string) (string, error) {
	start, end, closed := -1, 0, false
	for _, at := range token.FindAllStringIndex(script, -1) {
		switch t := script[at[0]:at[1]]; {
		case strings.HasPrefix(t, "--"), strings.HasPrefix(t, "/*"):
		case t == ";":
			closed = start >= 0
		case closed:
			return "", badinput.Errorf("SQL here is read-only, and one statement at a time; a second one begins on line %d", 1+strings.Count(script[:at[0]], "\n"))
		case start < 0 && t == ".":
			return "", badinput.Errorf("commands with a dot belong to the sqlite3 shell; for the tables, try: SELECT name, type FROM sqlite_schema")
		case start < 0:
			start, end = at[0], at[1]
		default:
			end = at[1]
		}
	}
	if start < 0 {
		return "", badinput.Errorf("the SQL is empty: it holds no statement")
	}
	return script[start:end], nil
}
