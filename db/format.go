package db

import (
	"context"
	"os"

	sqlite3 "modernc.org/sqlite/lib"

	"abcdb"
	"abcdb/internal/base/badinput"
)

// These repeat the pragmas of schema.sql; a new file is checked against them.
const (
	applicationID = 0x61626364
	formatVersion = 3
)

type header struct{ application, version, pages, pageSize int64 }

func readHeader(ctx context.Context, q querier) (h header, err error) {
	err = q.QueryRowContext(ctx, `SELECT * FROM pragma_application_id, pragma_user_version, pragma_page_count, pragma_page_size`).
		Scan(&h.application, &h.version, &h.pages, &h.pageSize)
	return h, err
}

func (d *DB) checkHeader(h header) error {
	switch {
	case h.application != applicationID || h.version < 1:
		return badinput.Errorf("%s is not an abcdb database: it is another program's SQLite file", d.name)
	case h.version > formatVersion:
		return badinput.Errorf("%s has format version %d, and this abcdb reads up to version %d; install a newer abcdb", d.name, h.version, formatVersion)
	}
	return nil
}

// sniff refuses a foreign file without locks, which would leave sidecars beside
// it. It may catch a writer halfway, so any other doubt is left to checkFormat.
func (d *DB) sniff(ctx context.Context, size int64) error {
	const smallestPage = 512
	if size == 0 {
		return nil
	}
	if size < smallestPage && !d.hasSidecar("-journal") {
		return badinput.Errorf("%s is not an abcdb database, or is truncated", d.name)
	}
	pool := d.connect(atRest)
	defer pool.Close()
	h, err := readHeader(ctx, pool)
	switch {
	case code(err) == sqlite3.SQLITE_NOTADB:
		return d.explain(err)
	case err != nil:
		return nil
	}
	return d.checkHeader(h)
}

func (d *DB) checkFormat(ctx context.Context, q querier, mayBeEmpty bool) error {
	h, err := readHeader(ctx, q)
	switch {
	case err != nil:
		return err
	case h.pages == 0 && mayBeEmpty:
		return nil
	case h.pages == 0:
		return badinput.Errorf("%s is empty: it holds no runs", d.name)
	}
	// SQLite itself notices only whole pages that are missing.
	info, err := os.Stat(d.path)
	if err == nil && info.Size()%h.pageSize != 0 && !d.hasSidecar("-wal") && !d.hasSidecar("-journal") {
		return badinput.Errorf("%s is truncated or damaged: it ends in the middle of a page", d.name)
	}
	d.format = h.version
	return d.checkHeader(h)
}

func (d *DB) createSchemaIfEmpty(ctx context.Context) error {
	_, err := d.writer.changeIf(ctx, `SELECT count(*) = 0 FROM sqlite_schema`, func(t *transaction) {
		t.exec(abcdb.Schema)
		t.fail(d.checkFormat(ctx, t.conn, false))
	})
	return err
}
