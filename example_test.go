package abcdb_test

import (
	"fmt"
	"io/fs"
	"log"
	"strings"

	"abcdb"
)

// A program can run the bundled diagnostics itself, by way of db.Query.
func Example() {
	query, err := fs.ReadFile(abcdb.Files, "queries/efficiency.sql")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(strings.Contains(string(query), "FROM efficiency"), strings.Contains(abcdb.Schema, "CREATE VIEW efficiency"))
	// Output: true true
}
