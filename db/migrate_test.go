package db

import (
	"bytes"
	"database/sql"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const format1Fixtures = "../internal/tests/acceptance/testdata/format1/"

func copyOf(t testing.TB, fixture string) string {
	path := filepath.Join(t.TempDir(), "abc.db")
	do(t, os.WriteFile(path, must(os.ReadFile(fixture)), 0o644))
	return path
}

func plainSQLite(t testing.TB, path string) *sql.DB {
	pool := must(sql.Open("sqlite", path))
	t.Cleanup(func() { pool.Close() })
	return pool
}

// columnsOf lists the columns of every table and view.
func columnsOf(pool *sql.DB) map[string][]string {
	all := map[string][]string{}
	for _, name := range must(column[string](ctx, pool, `SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')`)) {
		all[name] = must(column[string](ctx, pool, `SELECT name FROM pragma_table_info(?)`, name))
	}
	return all
}

func rowsOf(pool *sql.DB, relation string, columns []string) []string {
	return must(column[string](ctx, pool, `SELECT quote("`+strings.Join(columns, `") || ',' || quote("`)+`") FROM `+relation))
}

func TestMigrationKeepsEveryColumnAndRow(t *testing.T) {
	fixtures := must(filepath.Glob(format1Fixtures + "*.db"))
	if len(fixtures) == 0 {
		t.Fatal("there are no fixtures")
	}
	if testing.Short() {
		fixtures = fixtures[:1]
	}
	for _, fixture := range fixtures {
		path, old := copyOf(t, fixture), plainSQLite(t, copyOf(t, fixture))
		d := must(OpenReadOnly(ctx, path))
		before := must(d.Runs(ctx))
		do(t, d.Close())
		if n := ask(t, path, Query{SQL: `SELECT count(*) FROM checks, evidence`, Run: 1, OnlyRun: true}); n != "0" ||
			!bytes.Equal(must(os.ReadFile(path)), must(os.ReadFile(fixture))) {
			t.Errorf("%s: reading found %s results, or changed the file", fixture, n)
		}

		d = must(Open(ctx, path, Options{}))
		if after := must(d.Runs(ctx)); fmt.Sprint(after) != fmt.Sprint(before) {
			t.Errorf("%s: its runs were\n%v\nand are\n%v", fixture, before, after)
		}
		do(t, d.Close())
		migrated := plainSQLite(t, path)
		now := columnsOf(migrated)
		for name, columns := range columnsOf(old) {
			if len(now[name]) < len(columns) || name != "streams" && !slices.Equal(now[name][:len(columns)], columns) {
				t.Errorf("%s: %s had the columns %v, and has %v", fixture, name, columns, now[name])
			} else if !slices.Equal(rowsOf(migrated, name, columns), rowsOf(old, name, columns)) {
				t.Errorf("%s: the rows of %s changed", fixture, name)
			}
		}
	}
}

func TestAMigratedFileHasWhatANewOneHas(t *testing.T) {
	path := copyOf(t, format1Fixtures+"ejmcmc.db")
	must(plainSQLite(t, path).Exec(`CREATE INDEX mine ON streams (epsilon)`))
	do(t, must(Open(ctx, path, Options{})).Close())
	migrated, fresh := columnsOf(plainSQLite(t, path)), columnsOf(plainSQLite(t, newFile(t)))
	if got, want := slices.Sorted(maps.Keys(migrated)), slices.Sorted(maps.Keys(fresh)); !slices.Equal(got, want) {
		t.Errorf("it has %v, want %v", got, want)
	}
	for name, columns := range fresh {
		if !strings.HasSuffix(name, "_1") && !slices.Equal(slices.Sorted(slices.Values(migrated[name])), slices.Sorted(slices.Values(columns))) {
			t.Errorf("%s has %v, want %v", name, migrated[name], columns)
		}
	}
	wantAnswers(t, path, map[string]string{
		`SELECT count(*) FROM sqlite_schema WHERE name = 'mine'`:              "1",
		`SELECT sql LIKE '%CHECK%' FROM sqlite_schema WHERE name = 'streams'`: "0",
	})
}

func TestMigrationWaitsForLiveRunsAndSpeaksOnce(t *testing.T) {
	fixture := format1Fixtures + "rejection.db"
	path := copyOf(t, fixture)
	reader := must(OpenReadOnly(ctx, path))
	live := must(reader.lock(1))
	do(t, reader.Close())
	var told atomic.Int64
	o := Options{Notify: func(line string) {
		if strings.Contains(line, "format 2") {
			told.Add(1)
		}
	}}
	if _, err := Open(ctx, path, o); err == nil || !strings.Contains(err.Error(), "run 1 is still running") {
		t.Errorf("with a live run: %v", err)
	}
	if !bytes.Equal(must(os.ReadFile(path)), must(os.ReadFile(fixture))) {
		t.Error("the refusal changed the file")
	}
	do(t, live.release())
	var writers sync.WaitGroup
	for range 3 {
		writers.Go(func() {
			if err := addRun(path, o, smallProblem(2), firstParameter); err != nil {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	if got := ask(t, path, Query{SQL: `SELECT user_version || '/' || (SELECT count(*) FROM runs) FROM pragma_user_version`}); got != "2/4" || told.Load() != 1 {
		t.Errorf("version / runs: %s; said %d times", got, told.Load())
	}
}

func TestAMigrationThatFailsLeavesFormat1Whole(t *testing.T) {
	for obstacle, want := range map[string]string{
		`ALTER TABLE log_details ADD COLUMN worker`: "worker", // found halfway
		`CREATE TABLE Checks (mine)`:                `needs the name "checks"`,
	} {
		path := copyOf(t, format1Fixtures+"rejection.db")
		must(plainSQLite(t, path).Exec(obstacle))
		before := must(os.ReadFile(path))
		if _, err := Open(ctx, path, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", obstacle, err)
		}
		if !bytes.Equal(must(os.ReadFile(path)), before) {
			t.Errorf("%s: the file changed", obstacle)
		}
	}
}

// BenchmarkMigration takes a file of ten million proposals to format 2.
func BenchmarkMigration(b *testing.B) {
	var took time.Duration
	var changed int
	for b.Loop() {
		path := copyOf(b, format1Fixtures+"rejection.db")
		must(plainSQLite(b, path).Exec(`WITH RECURSIVE n (i) AS (SELECT 1000 UNION ALL SELECT i + 1 FROM n LIMIT 10000000)
			INSERT INTO log (id, outcome, w, bound, theta_1) SELECT (1 << 32) + i, 1, 1.0 / i, 0.5 / i, i / 7.0 FROM n`))
		before, began := must(os.ReadFile(path)), time.Now()
		do(b, must(Open(ctx, path, Options{})).Close())
		took += time.Since(began)
		after := must(os.ReadFile(path))
		const page = 4096
		for at := 0; at < len(after); at += page {
			if at >= len(before) || !bytes.Equal(before[at:at+page], after[at:at+page]) {
				changed++
			}
		}
	}
	b.ReportMetric(1000*took.Seconds()/float64(b.N), "ms/migration")
	b.ReportMetric(float64(changed)/float64(b.N), "pages-changed")
}
