package abcdb_test

import (
	"bytes"
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb"
	"abcdb/db"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/table"
	"abcdb/internal/tests/testenv"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

// A row maps a column to a float64, a string or nil, as JSON gives them.
type row map[string]any

func (r row) number(column string) float64 {
	if x, ok := r[column].(float64); ok {
		return x
	}
	return math.NaN()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func text(name string) string { return string(must(abcdb.Files.ReadFile("queries/" + name + ".sql"))) }

func queryNames() (names []string) {
	for _, file := range must(fs.Glob(abcdb.Files, "queries/*.sql")) {
		names = append(names, strings.TrimSuffix(path.Base(file), ".sql"))
	}
	return names
}

func decode(t *testing.T, encoded []byte) (rows []row) {
	t.Helper()
	if err := json.Unmarshal(encoded, &rows); err != nil && len(encoded) > 0 {
		t.Fatalf("%v in %.300s", err, encoded)
	}
	return rows
}

// embedded runs a query as abcdb does, on one run or, for 0, on all.
func embedded(t *testing.T, f testrun.File, name string, run int64) []row {
	t.Helper()
	rows, err := f.Query(t.Context(), db.Query{SQL: text(name), Run: run, OnlyRun: run != 0})
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := errors.Join(table.Copy(&out, table.JSON, rows), rows.Close()); err != nil {
		t.Fatal(err)
	}
	return decode(t, out.Bytes())
}

func shell(t *testing.T, f testrun.File, name string) []row {
	t.Helper()
	command := exec.Command(testenv.Program(t, "sqlite3"), "-readonly", "-bail", "-json", f.Path)
	command.Stdin = strings.NewReader(text(name))
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return decode(t, out)
}

func ofRun(rows []row, run int64) []row { return where(rows, "run_id", float64(run)) }

func where(rows []row, column string, value any) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r[column] != value })
}

func total(rows []row, column string) (sum float64) {
	for _, r := range rows {
		sum += r.number(column)
	}
	return sum
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		t.Errorf("%s = %.17g, want %.17g", what, got, want)
	}
}

// The model has a parameter near 1e9, one near 1e-13 and an integer. It fails
// where the first is high.
const failsFrom = 1e9 + 0.9

var (
	parameters = []string{"big ~ uniform(1e9, 1000000001)", "small ~ loguniform(1e-13, 1e-12)", "k ~ integer(1, 30)"}
	model      = testrun.Model(func(theta []float64) (float64, error) {
		if theta[0] > failsFrom {
			return 0, errors.New("too big\nsecond line")
		}
		return 10*(theta[0]-1e9) - theta[1]*1e13 + theta[2]/10 - 3, nil
	})
)

func problem(t *testing.T, method sampler.Method) sampler.Problem {
	p := testrun.Problem(t, method, 1, parameters...)
	p.Settings.Iterations, p.Settings.Warmup, p.Settings.Surrogate.Training = 500, 100, 200
	return p
}

// everyKindOfRun also has a run with fewer parameters, and one with nothing.
func everyKindOfRun(t *testing.T) (f testrun.File, runs []db.RunInfo) {
	f = testrun.NewFile(t)
	runs = append(runs, f.Run(t, db.NewRun{Problem: testrun.Problem(t, sampler.Rejection, 1, "mu ~ normal(0, 3)")},
		testrun.Model(func(theta []float64) (float64, error) { return theta[0], nil })))
	kernels := []sampler.Kernel{sampler.Uniform, sampler.Triangular, sampler.Epanechnikov, sampler.Quartic, sampler.Triweight, sampler.Tricube}
	for i, method := range []sampler.Method{
		sampler.EjMCMC, sampler.OejMCMC, sampler.MCMC, sampler.EjASMC, sampler.ASMC, sampler.DAMCMC, sampler.GPABC, sampler.Importance,
	} {
		p := problem(t, method)
		if p.Settings.Kernel = kernels[i%len(kernels)]; method == sampler.OejMCMC {
			p.Settings.Lookahead, p.Settings.Warmup, p.Settings.Start = 3, 0, []float64{1e9 + 0.5, 3e-13, 10}
		}
		run := f.Run(t, db.NewRun{Problem: p}, model)
		if method == sampler.EjMCMC {
			run = f.Audit(t, run.ID, model, 100)
		}
		runs = append(runs, run)
	}
	return f, append(runs, f.Begin(t, db.NewRun{Problem: problem(t, sampler.EjMCMC)}))
}

// A check holds one run's rows of a query against Go's own figures.
type check func(t *testing.T, rows []row, run db.RunInfo, s *posterior.Sample, summary []posterior.Row)

var checks = map[string]check{
	"correlations": checkCorrelations, "coverage": checkCoverage, "decisions": checkDecisions, "eff_over_time": checkEffOverTime,
	"efficiency": checkEfficiency, "failures": checkFailures, "histogram": checkHistogram, "moments": checkMoments,
	"outcomes": checkOutcomes, "quantiles": checkQuantiles, "stays": checkStays, "tolerances": checkTolerances,
}

func TestQueriesAgreeWithGo(t *testing.T) {
	if testing.Short() {
		t.Skip("samples with every method")
	}
	f, runs := everyKindOfRun(t)
	samples, summaries := map[int64]*posterior.Sample{}, map[int64][]posterior.Row{}
	for _, run := range runs {
		samples[run.ID] = must(posterior.Load(t.Context(), f.DB, run, posterior.Options{}))
		summaries[run.ID] = must(samples[run.ID].Summarize(t.Context(), f.DB, run)).Rows
	}
	if names := slices.Sorted(maps.Keys(checks)); !slices.Equal(names, queryNames()) {
		t.Fatalf("there are checks for %v, but the queries are %v", names, queryNames())
	}
	for name, check := range checks {
		checkAll := func(t *testing.T, rows []row) {
			for _, run := range runs {
				t.Run(fmt.Sprint(run.ID, run.Problem.Settings.Method), func(t *testing.T) {
					check(t, ofRun(rows, run.ID), run, samples[run.ID], summaries[run.ID])
				})
			}
		}
		t.Run(name+"/shell", func(t *testing.T) { checkAll(t, shell(t, f, name)) })
		t.Run(name+"/embedded", func(t *testing.T) {
			rows := embedded(t, f, name, 0)
			checkAll(t, rows)
			for _, run := range []int64{2, 5} {
				if alone := embedded(t, f, name, run); !slices.EqualFunc(alone, ofRun(rows, run), maps.Equal) {
					t.Errorf("run %d alone gives %v, and among the others %v", run, alone, ofRun(rows, run))
				}
			}
		})
	}
}

func wantRows(t *testing.T, rows []row, n int) {
	t.Helper()
	if len(rows) != n {
		t.Fatalf("%d rows, want %d: %v", len(rows), n, rows)
	}
}

// slack allows for a few roundings of the values themselves.
func slack(r posterior.Row) float64 { return 1e-9*r.SD + 1e-15*math.Abs(r.Mean) }

func checkMoments(t *testing.T, rows []row, _ db.RunInfo, s *posterior.Sample, summary []posterior.Row) {
	wantRows(t, rows, len(summary))
	for p, want := range summary {
		near(t, want.Variable+" mean", rows[p].number("mean"), want.Mean, slack(want))
		near(t, want.Variable+" sd", rows[p].number("sd"), want.SD, 1e-9*want.SD)
		near(t, want.Variable+" max", rows[p].number("max"), floats.Max(s.Values[p]), slack(want))
		near(t, "n_draws", rows[p].number("n_draws"), float64(s.Draws), 0)
	}
}

func checkQuantiles(t *testing.T, rows []row, _ db.RunInfo, s *posterior.Sample, summary []posterior.Row) {
	wantRows(t, rows, len(summary))
	for p, want := range summary {
		for column, level := range map[string]float64{"q2_5": 0.025, "q5": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "q97_5": 0.975} {
			near(t, want.Variable+" "+column, rows[p].number(column), s.Marginal(p).Quantile(level), slack(want))
		}
	}
}

func checkCorrelations(t *testing.T, rows []row, _ db.RunInfo, s *posterior.Sample, summary []posterior.Row) {
	wantRows(t, rows, len(summary)*(len(summary)-1)/2)
	for i, a := range summary {
		for j, b := range summary[:i] {
			pair := where(where(rows, "parameter_1", b.Variable), "parameter_2", a.Variable)
			wantRows(t, pair, 1)
			near(t, a.Variable+" with "+b.Variable, pair[0].number("correlation"), stat.Correlation(s.Values[i], s.Values[j], s.Weights), 1e-8)
		}
	}
}

func checkHistogram(t *testing.T, rows []row, _ db.RunInfo, s *posterior.Sample, summary []posterior.Row) {
	if summary == nil {
		wantRows(t, rows, 0)
	}
	for p, want := range summary {
		bins, m := where(rows, "parameter", want.Variable), s.Marginal(p)
		near(t, want.Variable+" shares", total(bins, "share"), 1, 1e-12)
		for i, bin := range bins[:len(bins)-1] {
			near(t, fmt.Sprint(want.Variable, " bin ", i+1), total(bins[:i+1], "share"), m.Below(bin.number("upper")), 1e-12)
			if width := bin.number("upper") - bin.number("lower"); s.Parameters[p].Prior.Integer() && width != math.Round(width) {
				t.Errorf("an integer's bin is %v wide", width)
			}
		}
	}
}

func checkStays(t *testing.T, rows []row, _ db.RunInfo, s *posterior.Sample, _ []posterior.Row) {
	if s.Chains == nil {
		wantRows(t, rows, 0)
		return
	}
	wantRows(t, rows, 10)
	for i, length := range slices.SortedFunc(slices.Values(s.Weights), func(a, b float64) int { return cmp.Compare(b, a) })[:10] {
		near(t, "length", rows[i].number("length"), length, 0)
		near(t, "share", rows[i].number("share_of_chain"), length/float64(s.Chains[0].Draws), 1e-14)
	}
}

func checkCounts(t *testing.T, rows []row, c db.Counts) {
	t.Helper()
	near(t, "n_iter", total(rows, "n_iter"), float64(c.Proposals), 0)
	near(t, "n_sim", total(rows, "n_sim"), float64(c.Simulated), 0)
	near(t, "n_acc", total(rows, "n_acc"), float64(c.Accepted), 0)
}

func checkEfficiency(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, _ []posterior.Row) {
	wantRows(t, rows, 1)
	checkCounts(t, rows, run.Counts(sampler.PhaseSample))
	near(t, "eff", rows[0].number("eff"), run.Counts(sampler.PhaseSample).Eff(), 1e-14)
}

func checkEffOverTime(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, summary []posterior.Row) {
	counts := run.Counts(sampler.PhaseSample)
	if checkCounts(t, rows, counts); summary == nil {
		return
	}
	if !run.Problem.Settings.Method.HasParticles() {
		wantRows(t, rows, 10)
	}
	near(t, "eff at the end", rows[len(rows)-1].number("eff_so_far"), counts.Eff(), 1e-14)
}

var phases = []sampler.Phase{sampler.PhasePilot, sampler.PhaseWarmup, sampler.PhaseSample, sampler.PhaseAudit}

func checkOutcomes(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, _ []posterior.Row) {
	for _, phase := range phases {
		rows, c := where(rows, "phase", string(phase)), run.Counts(phase)
		near(t, "accepted", total(rows, "accepted"), float64(c.Accepted), 0)
		near(t, "failed", total(rows, "failed"), float64(c.Failed), 0)
		near(t, "early", total(rows, "early_prior")+total(rows, "early_surrogate"), float64(c.Proposals-max(c.Simulated, c.Accepted)), 0)
		near(t, "rejected", total(rows, "rejected"), float64(max(c.Simulated-c.Accepted-c.Failed, 0)), 0)
	}
}

func checkDecisions(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, _ []posterior.Row) {
	wantRows(t, rows, 1)
	var proposals int64
	for _, phase := range phases {
		proposals += run.Counts(phase).Proposals
	}
	near(t, "n_checked", rows[0].number("n_checked"), float64(proposals), 0)
	near(t, "n_disagree", rows[0].number("n_disagree"), 0, 0)
}

func checkCoverage(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, summary []posterior.Row) {
	if !slices.Contains([]sampler.Method{sampler.EjMCMC, sampler.EjASMC, sampler.Importance}, run.Problem.Settings.Method) || summary == nil {
		wantRows(t, rows, 0)
		return
	}
	wantRows(t, rows, 1)
	var measured int64
	for _, s := range run.Streams {
		if s.Phase != sampler.PhaseAudit && (s.Screen.Kernel != "" || s.Kind == sampler.KindCandidates) {
			measured += s.Simulated - s.Failed
		}
	}
	near(t, "n_sim", rows[0].number("n_sim"), float64(measured), 0)
	near(t, "nominal", rows[0].number("nominal"), 0.95, 1e-14)
	near(t, "coverage", rows[0].number("coverage"), 0.95, 0.1)
}

func checkFailures(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, _ []posterior.Row) {
	simulations, failed := run.Simulations()
	if failed == 0 {
		wantRows(t, rows, 0)
		return
	}
	for _, p := range run.Problem.Parameters {
		near(t, "n_sim", total(where(rows, "parameter", p.Name), "n_sim"), float64(simulations), 0)
		near(t, "n_failed", total(where(rows, "parameter", p.Name), "n_failed"), float64(failed), 0)
	}
	for _, bin := range where(rows, "parameter", "big") {
		fails := bin.number("upper") > failsFrom
		if fails != (bin.number("failed_from") > failsFrom) || fails != (bin["message"] == "too big | second line") {
			t.Errorf("the simulator fails above %f, but a bin is %v", failsFrom, bin)
		}
	}
}

func checkTolerances(t *testing.T, rows []row, run db.RunInfo, _ *posterior.Sample, summary []posterior.Row) {
	rows = where(rows, "phase", "sample")
	if !run.Problem.Settings.Method.HasParticles() {
		wantRows(t, rows, 0)
		return
	}
	last := rows[len(rows)-1]
	near(t, "epsilon", last.number("epsilon"), run.Epsilon, 1e-14)
	near(t, "ess", last.number("ess"), summary[0].ESSBulk, 1e-9)
	near(t, "n_sim", total(rows, "n_sim"), float64(run.Counts(sampler.PhaseSample).Simulated), 0)
	spent, _ := run.Simulations()
	near(t, "n_sim_so_far", last.number("n_sim_so_far"), float64(spent), 0)
}

func TestDecisionsCatchTampering(t *testing.T) {
	f := testrun.NewFile(t)
	unguarded := problem(t, sampler.EjMCMC)
	unguarded.Settings.Surrogate.MaxLoss = 1 // so that this small pilot's surrogate rejects some
	f.Run(t, db.NewRun{Problem: unguarded}, model)
	f.Run(t, db.NewRun{Problem: problem(t, sampler.ASMC)}, model)
	writer := must(sql.Open("sqlite", f.Path))
	defer writer.Close()
	const chain, smc = "run_id = 1 AND phase = 'sample' AND ", "run_id = 2 AND phase = 'sample' AND kind = 'generation' AND "
	for _, c := range []struct{ change, which string }{
		{"UPDATE log SET outcome = 5", chain + "outcome = 'rejected'"},
		{"UPDATE log SET outcome = 2, seed = NULL", chain + "outcome = 'rejected'"},
		{"UPDATE log SET outcome = 4", chain + "outcome = 'rejected'"},
		{"UPDATE log SET outcome = 3", "outcome = 'failed'"},
		{"UPDATE log SET outcome = 1", chain + "outcome = 'early_surrogate'"},
		{"UPDATE log SET seed = 7", chain + "outcome = 'early_surrogate'"},
		{"UPDATE log SET h = 0", chain + "outcome = 'early_surrogate'"},
		{"UPDATE log SET bound = 2", chain + "outcome = 'early_prior'"},
		{"UPDATE log SET w = NULL", chain + "outcome = 'early_prior'"},
		{"UPDATE log SET distance = 1.5", chain + "outcome = 'accepted'"},
		{"UPDATE log SET h = 1.5", chain + "outcome = 'accepted'"},
		{"UPDATE log SET back = back + 1", chain + "outcome = 'accepted' AND iteration > 50"},
		{"UPDATE log SET back = NULL", chain + "iteration = 500"},
		{"UPDATE log SET back = back + 1", chain + "iteration = 1"},
		{"DELETE FROM log", chain + "outcome = 'rejected'"},
		{"UPDATE log SET back = 0", smc + "outcome = 'accepted'"},
		{"UPDATE population_members SET state_id = id", smc + "outcome = 'rejected'"},
	} {
		tx := must(writer.Begin())
		changed := must(tx.Exec(c.change + " WHERE id = (SELECT min(proposal_id) FROM proposals WHERE " + c.which + ")"))
		var disagree int
		err := tx.QueryRow("SELECT sum(n_disagree) FROM (" + strings.TrimRight(text("decisions"), ";\n") + ")").Scan(&disagree)
		if err = errors.Join(err, tx.Rollback()); err != nil || must(changed.RowsAffected()) != 1 || disagree < 1 || disagree > 2 {
			t.Errorf("%s where %s: %d rows changed, %d disagree, error %v", c.change, c.which, must(changed.RowsAffected()), disagree, err)
		}
	}
}

func TestQueriesArePortableAndListed(t *testing.T) {
	optional := regexp.MustCompile(`(?i)\b(sqrt|pow|power|exp|ln|log|log2|log10|floor|ceil|ceiling|trunc|mod|pi)\(|\bmain\.`)
	comment := regexp.MustCompile(`--.*`)
	for _, name := range queryNames() {
		if first, _, _ := strings.Cut(text(name), "\n"); !strings.HasPrefix(first, "-- ") || len(first) > 110 {
			t.Errorf("%s does not begin with one line on what it answers", name)
		}
		if found := optional.FindString(comment.ReplaceAllString(text(name), "")); found != "" {
			t.Errorf("%s uses %q, which some builds of SQLite lack or which --run cannot confine", name, found)
		}
	}
}
