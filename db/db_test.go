package db

import (
	"bytes"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"abcdb"
	"abcdb/sampler"
)

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func do(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// smallProblem needs no pilot. Parameter i is uniform on (i, i + 1).
func smallProblem(parameters int) sampler.Problem {
	p := sampler.Problem{Settings: sampler.Defaults()}
	for i := range parameters {
		p.Parameters = append(p.Parameters, sampler.Parameter{Name: fmt.Sprint("p", i), Prior: must(sampler.ParsePrior(fmt.Sprintf("uniform(%d, %d)", i, i+1)))})
	}
	p.Settings.Method, p.Settings.Epsilon, p.Settings.Iterations = sampler.Rejection, 0.5, 400
	return p
}

func modelThat(before func()) sampler.Model {
	return sampler.Model{Simulator: sampler.SimulatorFunc(func(_ context.Context, theta []float64, _ int32) ([]float64, error) {
		before()
		return []float64{theta[0]}, nil
	})}
}

var firstParameter = modelThat(func() {})

func addRun(path string, o Options, p sampler.Problem, model sampler.Model) error {
	d, err := Create(ctx, path, o)
	if err != nil {
		return err
	}
	run, err := d.Start(ctx, NewRun{Problem: p})
	if err != nil {
		return errors.Join(err, d.Close())
	}
	_, err = run.Sample(ctx, model, 2)
	return errors.Join(err, run.Close(), d.Close())
}

func newFile(t testing.TB) string {
	path := filepath.Join(t.TempDir(), "abc.db")
	do(t, addRun(path, Options{}, smallProblem(1), firstParameter))
	return path
}

func ask(t testing.TB, path string, q Query) (answer string) {
	t.Helper()
	d := must(OpenReadOnly(ctx, path))
	defer d.Close()
	rows, err := d.Query(ctx, q)
	do(t, err)
	defer rows.Close()
	rows.Next()
	do(t, cmp.Or(rows.Err(), rows.Scan(&answer)))
	return answer
}

func filesBeside(path string) []string {
	return must(filepath.Glob(filepath.Join(filepath.Dir(path), "*")))
}

func TestEveryColumnHasAComment(t *testing.T) {
	tables := regexp.MustCompile(`(?ms)^CREATE TABLE.*?^\)`).FindAllString(abcdb.Schema, -1)
	for _, line := range regexp.MustCompile(`(?m)^  [a-z].*`).FindAllString(strings.Join(tables, "\n"), -1) {
		if !strings.Contains(line, "--") && !strings.Contains(line, "/*") {
			t.Errorf("no comment: %s", line)
		}
	}
	if want := ask(t, newFile(t), Query{SQL: `SELECT count(*) FROM sqlite_schema WHERE type = 'table'`}); fmt.Sprint(len(tables)) != want {
		t.Errorf("found %d of %s tables", len(tables), want)
	}
}

func TestTheSchemaIsTakenApartAsSQLiteDoes(t *testing.T) {
	file := plainSQLite(t, newFile(t))
	columns := columnsOf(file)
	var statements []string
	for _, r := range relations() {
		statements = append(statements, strings.Replace(r.create("main"), "main.", "", 1))
		if r.hasRunID() != slices.Contains(columns[r.name], "run_id") {
			t.Errorf("%s has the columns %v", r.name, columns[r.name])
		}
	}
	if want := must(column[string](ctx, file, `SELECT sql FROM sqlite_schema WHERE sql NOT NULL AND name NOT GLOB '*_1'`)); !slices.Equal(statements, want) {
		t.Errorf("found\n%s", strings.Join(statements, "\n"))
	}
}

func TestRunsOfDifferentWidthsShareAFile(t *testing.T) {
	path := newFile(t)
	for _, width := range []int{12, 3} {
		do(t, addRun(path, Options{}, smallProblem(width), firstParameter))
	}
	for query, want := range map[string]string{
		`SELECT group_concat(n) FROM (SELECT count(DISTINCT parameter) AS n FROM draws GROUP BY run_id)`: "1,12,3",
		`SELECT count(*) FROM draws WHERE parameter IS NOT 'p' || CAST(value AS INTEGER)`:                "0",
		`SELECT count(*) FROM simulation_values WHERE parameter = 'p' || CAST(value AS INTEGER)`:         "6400",
		`SELECT min(p11) > 11 AND max(p0) < 0.5 FROM posterior_2`:                                        "1",
		`SELECT max(p0) < 0.5 FROM posterior_1`:                                                          "1",
		`SELECT count(*) FROM simulations_3 WHERE abs(json_extract(output, '$[0]') - p0) < 1e-12`:        "400",
	} {
		if got := ask(t, path, Query{SQL: query}); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestAParameterNamedHKeepsItsName(t *testing.T) {
	path, p := filepath.Join(t.TempDir(), "abc.db"), smallProblem(1)
	p.Parameters[0].Name = "H"
	do(t, addRun(path, Options{}, p, firstParameter))
	if got := ask(t, path, Query{SQL: `SELECT sum(h = distance) || '/' || count([.h]) FROM proposals_1`}); got != "400/0" {
		t.Errorf("got %s", got)
	}
}

func TestNamesAreToldApartAsSQLDoes(t *testing.T) {
	named := func(first, second, derived string) (path string, err error) {
		path, p, model := filepath.Join(t.TempDir(), "abc.db"), smallProblem(2), firstParameter
		p.Parameters[0].Name, p.Parameters[1].Name, p.Derived, model.Derived = first, second, []string{derived}, sum{}
		return path, addRun(path, Options{}, p, model)
	}
	path, err := named("Γ", "γ", "Ω")
	do(t, err)
	wantAnswers(t, path, map[string]string{`SELECT max(Γ) < 1 AND min(γ) > 1 AND min(Ω = Γ + γ) FROM posterior_1`: "1"})
	for _, names := range [][3]string{{"k", "K", "c"}, {"a", "True", "c"}, {"false", "b", "c"}, {"a", "b", "A"}, {"a", "b", "true"}, {"a", "b", "weight"}} {
		if _, err := named(names[0], names[1], names[2]); !errors.Is(err, sampler.ErrInput) {
			t.Errorf("%v: %v", names, err)
		}
	}
	// A stored run with such a name must still resume.
	p := smallProblem(1)
	p.Parameters[0].Name = "true"
	do(t, p.Validate())
}

type sum struct{}

func (sum) At(theta []float64) []float64 { return []float64{theta[0] + theta[1]} }

func TestOnlyRunHidesTheOthersEverywhere(t *testing.T) {
	path := newFile(t)
	do(t, addRun(path, Options{}, smallProblem(1), firstParameter))
	names := strings.Split(ask(t, path, Query{SQL: `SELECT group_concat(s.name) FROM sqlite_schema s, pragma_table_info(s.name) c WHERE c.name = 'run_id'`}), ",")
	for _, name := range names {
		if got := ask(t, path, Query{SQL: `SELECT count(*) FROM ` + name + ` WHERE run_id <> 2`, Run: 2, OnlyRun: true}); got != "0" {
			t.Errorf("%s shows %s rows of the other run", name, got)
		}
	}
	if got := ask(t, path, Query{SQL: `SELECT (SELECT count(*) FROM proposals) || '/' || count(*) FROM runs`, Run: 2, OnlyRun: true}); got != "400/1" {
		t.Errorf("got %s", got)
	}
}

func TestQueriesChangeNothing(t *testing.T) {
	path := newFile(t)
	before, other := must(os.ReadFile(path)), filepath.Join(filepath.Dir(path), "other.db")
	d := must(OpenReadOnly(ctx, path))
	for _, statement := range []string{
		`DELETE FROM log`, `PRAGMA query_only = 0; DROP TABLE log`, `PRAGMA query_only = 0; PRAGMA user_version = 9`,
		`PRAGMA query_only = 0; VACUUM INTO '` + other + `'`, `ATTACH '` + other + `' AS other`, `SELEKT 1`,
	} {
		if _, err := d.Query(ctx, Query{SQL: statement}); !errors.Is(err, sampler.ErrInput) {
			t.Errorf("%s: %v", statement, err)
		}
	}
	do(t, d.Close())
	if !bytes.Equal(before, must(os.ReadFile(path))) || len(filesBeside(path)) != 1 {
		t.Errorf("the file changed, or others came: %v", filesBeside(path))
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	ours := must(os.ReadFile(newFile(t)))
	changed := func(content []byte, statements string) []byte {
		path := filepath.Join(t.TempDir(), "x.db")
		do(t, os.WriteFile(path, content, 0o644))
		pool := must(sql.Open("sqlite", path))
		must(pool.Exec(statements))
		do(t, pool.Close())
		return must(os.ReadFile(path))
	}
	for _, c := range []struct {
		content []byte
		want    string
	}{
		{[]byte("x"), "not an abcdb database"},
		{bytes.Repeat([]byte("day,count\n"), 500), "not an abcdb database"},
		{changed(nil, `CREATE TABLE runs (a)`), "another program's"},
		{changed(nil, `PRAGMA journal_mode = wal; CREATE TABLE runs (a)`), "another program's"},
		{changed(ours, `PRAGMA user_version = 4`), "format version 4"},
		{ours[:len(ours)/2], "truncated"},
		{ours[:len(ours)-1], "truncated"},
		{ours[:100], "truncated"},
	} {
		path := filepath.Join(t.TempDir(), "abc.db")
		do(t, os.WriteFile(path, c.content, 0o644))
		_, creating := Create(ctx, path, Options{})
		_, reading := OpenReadOnly(ctx, path)
		for _, err := range []error{creating, reading} {
			if !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%d bytes: got %v, want %q", len(c.content), err, c.want)
			}
		}
		if !bytes.Equal(c.content, must(os.ReadFile(path))) || len(filesBeside(path)) != 1 {
			t.Errorf("%q: the file changed, or others came: %v", c.want, filesBeside(path))
		}
	}
}

func TestAFinishedDatabaseIsOneFileUnderAnyName(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "données #1 100%41?mode=ro.db")
	do(t, addRun(path, Options{}, smallProblem(2), firstParameter))
	if entries := must(os.ReadDir(folder)); len(entries) != 1 || entries[0].Name() != filepath.Base(path) {
		t.Fatalf("the folder holds %v", entries)
	}
	// A file marked as WAL needs sidecars, which a read-only folder cannot take.
	if got := ask(t, path, Query{SQL: `SELECT journal_mode || (SELECT count(*) FROM proposals) FROM pragma_journal_mode`}); got != "delete400" {
		t.Errorf("got %s", got)
	}
}

func TestOneProcessHoldsARun(t *testing.T) {
	path := newFile(t)
	first, second := must(Open(ctx, path, Options{})), must(Open(ctx, path, Options{}))
	defer first.Close()
	defer second.Close()
	run := must(first.Start(ctx, NewRun{Name: "mine", Problem: smallProblem(1)}))
	if _, err := second.Resume(ctx, run.ID()); err == nil || !strings.Contains(err.Error(), "still running") {
		t.Errorf("resuming a live run: %v", err)
	}
	for _, name := range []string{"mine", "7", "a\nb"} {
		if _, err := second.Start(ctx, NewRun{Name: name, Problem: smallProblem(1)}); !errors.Is(err, sampler.ErrInput) {
			t.Errorf("the name %q: %v", name, err)
		}
	}
	for _, want := range []Status{Running, Interrupted} {
		if got, shown := must(second.Find(ctx, "mine")).Status, ask(t, path, Query{SQL: `SELECT status FROM runs WHERE name = 'mine'`}); got != want || shown != string(want) {
			t.Errorf("the run is %s, and %s in SQL; want %s", got, shown, want)
		}
		if want == Running {
			do(t, run.Close()) // all that a kill does
		}
	}
	run = must(second.Resume(ctx, run.ID()))
	defer run.Close()
	if err := run.Extend(ctx, Limits{Iterations: 10}); !errors.Is(err, sampler.ErrInput) {
		t.Errorf("shortening a run: %v", err)
	}
}

func TestRunsWriteToOneNewFileAtOnce(t *testing.T) {
	for _, journal := range []Journal{JournalWAL, JournalDelete} {
		path := filepath.Join(t.TempDir(), "abc.db")
		var group sync.WaitGroup
		for width := range 3 {
			group.Go(func() {
				p := smallProblem(1 + width)
				p.Settings.Iterations = 3000
				if err := addRun(path, Options{Journal: journal}, p, firstParameter); err != nil {
					t.Error(journal, err)
				}
			})
		}
		group.Wait()
		if got := ask(t, path, Query{SQL: `SELECT group_concat(n_iter) FROM efficiency`}); got != "3000,3000,3000" {
			t.Errorf("%s: %s", journal, got)
		}
	}
}

// readerFrom returns a model whose first simulation leaves a read transaction open.
func readerFrom(t *testing.T, path string) (model sampler.Model, release func()) {
	pool := must(sql.Open("sqlite", path+"?"+patience))
	var tx *sql.Tx
	t.Cleanup(func() { pool.Close() })
	return modelThat(sync.OnceFunc(func() {
		tx = must(pool.Begin())
		must(column[int](ctx, tx, `SELECT count(*) FROM proposals`))
	})), func() { _ = tx.Rollback(); pool.Close() }
}

func TestInJournalModeDeleteAReaderMakesTheWriterWaitAndSaySo(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "abc.db")
	do(t, addRun(path, Options{Journal: JournalDelete}, smallProblem(1), firstParameter))
	model, release := readerFrom(t, path)
	var told string
	// The file remembers its mode.
	do(t, addRun(path, Options{Notify: func(line string) { told = line; release() }}, smallProblem(1), model))
	if got := ask(t, path, Query{SQL: `SELECT count(*) FROM proposals`}); got != "800" || !strings.Contains(told, "waiting for") {
		t.Errorf("%s proposals, and told %q", got, told)
	}
}

func TestASlowSimulationIsStoredBeforeTheNextButOneStarts(t *testing.T) {
	d := must(Create(ctx, filepath.Join(t.TempDir(), "abc.db"), Options{}))
	defer d.Close()
	p := smallProblem(1)
	p.Settings.Iterations = 20
	run := must(d.Start(ctx, NewRun{Problem: p}))
	defer run.Close()
	var finished int64
	must(run.Sample(ctx, modelThat(func() {
		if stored, _ := must(d.Info(ctx, run.ID())).Simulations(); stored < finished-1 {
			t.Errorf("%d of %d are stored", stored, finished)
		}
		time.Sleep(6 * time.Millisecond)
		finished++
	}), 1))
}

func TestOutputsAreKeptAsAsked(t *testing.T) {
	for keep, want := range map[sampler.Keep]string{sampler.KeepAll: "1", sampler.KeepAccepted: "distance < 0.5", sampler.KeepNone: "0"} {
		path, p := filepath.Join(t.TempDir(), "abc.db"), smallProblem(1)
		p.Settings.KeepOutputs = keep
		do(t, addRun(path, Options{}, p, firstParameter))
		if got := ask(t, path, Query{SQL: `SELECT count(*) FROM simulations WHERE (output IS NOT NULL) = (` + want + `)`}); got != "400" {
			t.Errorf("%s: %s of 400 are as asked", keep, got)
		}
	}
	if got := outputJSON([]float64{0.1, math.NaN(), -1e300, math.Inf(1)}); got != "[0.1,null,-1e+300,null]" {
		t.Error(got)
	}
}

func TestDrawsComeByChainAndIteration(t *testing.T) {
	path, p := filepath.Join(t.TempDir(), "abc.db"), smallProblem(1)
	s := &p.Settings
	// With so many values a chain is fetched in several stretches.
	s.Method, s.Start, s.Proposal, s.Chains, s.Iterations, s.Warmup = sampler.OejMCMC, []float64{0.2}, [][]float64{{2}}, 3, 400, 0
	for i := range 300 {
		p.Derived = append(p.Derived, fmt.Sprint("d", i))
	}
	model := firstParameter
	model.Derived = repeated(len(p.Derived))
	do(t, addRun(path, Options{}, p, model))
	d := must(OpenReadOnly(ctx, path))
	defer d.Close()
	for thin, count := range map[int64]int{1: 1200, 3: 402, math.MaxInt64: 3} {
		var got []string
		do(t, d.Draws(ctx, must(d.Find(ctx, "")), thin, func(draw Draw) error {
			got = append(got, fmt.Sprintf("%d/%d/%d/%d", draw.Chain, draw.Iteration, draw.State, int(1e6*draw.Theta[0])))
			if draw.Derived[299] != draw.Theta[0] {
				t.Errorf("%s has the derived value %v", got[len(got)-1], draw.Derived[299])
			}
			draw.Theta[0] = -1 // which must not reach the next draw of a stay
			return nil
		}))
		want := ask(t, path, Query{Args: []any{thin}, SQL: `
			SELECT group_concat(concat_ws('/', chain, iteration, state_id, CAST(1e6 * theta_1 AS INTEGER)) ORDER BY chain, iteration)
			FROM states WHERE (iteration - 1) % ? = 0`})
		if len(got) != count || strings.Join(got, ",") != want {
			t.Errorf("got %v\nwant %s", got, want)
		}
	}
	enough := errors.New("enough")
	if err := d.Draws(ctx, must(d.Find(ctx, "")), 1, func(Draw) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("got %v", err)
	}
}

// repeated derives the first parameter so many times.
type repeated int

func (n repeated) At(theta []float64) []float64 { return slices.Repeat(theta[:1], int(n)) }
