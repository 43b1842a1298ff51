package db

import (
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // registers the driver
)

// patience lets a reader sit out a commit in the journal mode "delete".
const patience = "_pragma=busy_timeout(60000)"

// atRest reads a file that nobody writes, with neither locks nor sidecars.
const atRest = "mode=ro&immutable=1"

// fileURI takes an absolute path.
func fileURI(path, query string) string {
	path = filepath.ToSlash(path)
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // before a drive letter
	}
	return (&url.URL{Scheme: "file", Path: path, RawQuery: query}).String()
}

// connect returns a pool that opens the file on first use.
func (d *DB) connect(query string) *sql.DB {
	pool, err := sql.Open("sqlite", fileURI(d.path, query))
	if err != nil {
		panic(err) // only for a driver that is not registered
	}
	pool.SetMaxIdleConns(4) // each new one reads the schema again
	return pool
}

// connectReader gives each connection a cache of only 256 kB: several read at
// once, and each passes over its pages a single time.
func (d *DB) connectReader() *sql.DB { return d.connect(d.access + "&_pragma=cache_size(-256)") }

func (d *DB) hasSidecar(suffix string) bool {
	_, err := os.Stat(d.path + suffix)
	return err == nil
}
