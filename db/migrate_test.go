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

const fixtureFolder = "../internal/tests/acceptance/testdata/"

// earlierFormats runs a test on a stored database of each.
func earlierFormats(t *testing.T, name string, test func(t *testing.T, format int, fixture string)) {
	for format := 1; format < formatVersion; format++ {
		folder := fmt.Sprint("format", format)
		t.Run(folder, func(t *testing.T) { test(t, format, filepath.Join(fixtureFolder, folder, name)) })
	}
}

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
	earlierFormats(t, "*.db", keepsEveryColumnAndRow)
}

// printed shows values where fmt would show addresses.
func printed(runs []RunInfo) (text string) {
	for _, r := range runs {
		text += fmt.Sprintln(r.Evidence, string(r.Source))
		r.Evidence, r.Source = nil, nil
		text += fmt.Sprintln(r)
	}
	return text
}

func keepsEveryColumnAndRow(t *testing.T, format int, pattern string) {
	fixtures := must(filepath.Glob(pattern))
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
		if n := ask(t, path, Query{SQL: `SELECT count(*) FROM checks, evidence, modes`, Run: 1, OnlyRun: true}); n != "0" ||
			!bytes.Equal(must(os.ReadFile(path)), must(os.ReadFile(fixture))) {
			t.Errorf("%s: reading found %s results, or changed the file", fixture, n)
		}

		d = must(Open(ctx, path, Options{}))
		if after := must(d.Runs(ctx)); printed(after) != printed(before) {
			t.Errorf("%s: its runs were\n%s\nand are\n%s", fixture, printed(before), printed(after))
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
	earlierFormats(t, "ejmcmc.db", hasWhatANewFileHas)
}

func hasWhatANewFileHas(t *testing.T, _ int, fixture string) {
	path := copyOf(t, fixture)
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
	earlierFormats(t, "rejection.db", waitsForLiveRuns)
}

func waitsForLiveRuns(t *testing.T, format int, fixture string) {
	path := copyOf(t, fixture)
	reader := must(OpenReadOnly(ctx, path))
	live := must(reader.lock(1))
	do(t, reader.Close())
	var told atomic.Int64
	o := Options{Notify: func(line string) {
		if strings.Contains(line, fmt.Sprintf("from format %d to format 3", format)) {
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
	if got := ask(t, path, Query{SQL: `SELECT user_version || '/' || (SELECT count(*) FROM runs) FROM pragma_user_version`}); got != "3/4" || told.Load() != 1 {
		t.Errorf("version / runs: %s; said %d times", got, told.Load())
	}
}

func TestAMigrationThatFailsLeavesTheFileWhole(t *testing.T) {
	for _, c := range []struct{ format, obstacle, want string }{
		{"format1", `ALTER TABLE log_details ADD COLUMN worker`, "worker"}, // found halfway
		{"format1", `CREATE TABLE Checks (mine)`, `needs the name "checks"`},
		{"format2", `CREATE VIEW modes AS SELECT 7 AS mine`, `needs the name "modes"`},
	} {
		path := copyOf(t, fixtureFolder+c.format+"/rejection.db")
		must(plainSQLite(t, path).Exec(c.obstacle))
		before := must(os.ReadFile(path))
		if _, err := Open(ctx, path, Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v", c.obstacle, err)
		}
		if !bytes.Equal(must(os.ReadFile(path)), before) {
			t.Errorf("%s: the file changed", c.obstacle)
		}
	}
}

func TestAUsersOwnNameIsReadOnlyByTheUser(t *testing.T) {
	path := copyOf(t, fixtureFolder+"format2/rejection.db")
	must(plainSQLite(t, path).Exec(`CREATE VIEW modes AS SELECT 7 AS mine`))
	own, ours := ask(t, path, Query{SQL: `SELECT mine FROM modes`}), ask(t, path, Query{SQL: `SELECT count(mass) FROM modes`, Run: 1, OnlyRun: true})
	if own != "7" || ours != "0" {
		t.Errorf("got %s and %s", own, ours)
	}
}

// BenchmarkMigration takes a file of ten million proposals to the present format.
func BenchmarkMigration(b *testing.B) {
	var took time.Duration
	var changed int
	for b.Loop() {
		path := copyOf(b, fixtureFolder+"format1/rejection.db")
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
