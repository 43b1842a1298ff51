// Package abcdb holds the files that people read and the program also runs: the
// database schema, the diagnostic queries and the bundled examples.
//
// To run a simulator from Go, start with [abcdb/sampler] and [abcdb/db]. docs/go.md
// says how a program outside the checkout imports them.
package abcdb

import "embed"

// Schema is schema.sql.
//
//go:embed schema.sql
var Schema string

// Files has the folders queries and examples.
//
//go:embed queries examples
var Files embed.FS
