package db

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
)

// width is the number of parameters that the log has columns for.
func (t *transaction) width() int {
	return len(list[string](t, `SELECT name FROM pragma_table_info('log') WHERE name GLOB 'theta_*'`))
}

// widen gives the log and its views a column for each of n parameters.
func (t *transaction) widen(n int) {
	have := t.width()
	for i := have + 1; i <= n; i++ {
		t.exec(fmt.Sprintf("ALTER TABLE log ADD COLUMN theta_%d /* the natural value of parameter %[1]d */ REAL", i))
	}
	if have < n {
		t.createViews(n)
	}
}

// createViews makes the views of schema.sql anew, for n parameters.
func (t *transaction) createViews(n int) {
	cases := numeric.Generate(n, func(i int) string { return fmt.Sprintf("WHEN %d THEN theta_%[1]d", i+1) })
	fill := strings.NewReplacer(
		"theta_1, /* ... */", thetaColumns(n)+",",
		"WHEN 1 THEN theta_1 /* ... */", strings.Join(cases, "\n    "))
	for _, r := range relations() {
		if r.isView() {
			t.exec("DROP VIEW IF EXISTS " + r.name + ";\n" + fill.Replace(r.create("main")))
		}
	}
}

// runViews returns the views that show one run's parameters by name.
func runViews(run int64, p sampler.Problem) string {
	var parameters, derived []string
	for i, parameter := range p.Parameters {
		parameters = append(parameters, fmt.Sprintf("theta_%d AS %s", i+1, quoteName(parameter.Name)))
	}
	for i, name := range p.Derived {
		derived = append(derived, derivedColumn(i+1)+" AS "+quoteName(name))
	}
	// These names are not reserved, so their columns give way to a parameter.
	yielding := func(column string) string {
		if slices.ContainsFunc(p.Parameters, func(q sampler.Parameter) bool { return strings.EqualFold(q.Name, column) }) {
			return column + " AS " + quoteName("."+column)
		}
		return column
	}
	return fmt.Sprintf(`
CREATE VIEW posterior_%[1]d AS SELECT chain, iteration, weight, %[2]s
FROM states WHERE run_id = %[1]d;
CREATE VIEW proposals_%[1]d AS SELECT proposal_id, %[7]s, chain, iteration, outcome, %[4]s, distance, surrogate_version, %[3]s, %[5]s
FROM proposals WHERE run_id = %[1]d;
CREATE VIEW simulations_%[1]d AS SELECT simulation_id, %[7]s, seed, status, distance, seconds, %[3]s, message, output, %[5]s, %[6]s
FROM simulations WHERE run_id = %[1]d;`,
		run, strings.Join(slices.Concat(parameters, derived), ", "), strings.Join(parameters, ", "),
		yielding("h"), yielding("log_likelihood"), yielding("worker"), yielding("phase"))
}

// derivedColumn is a derived quantity, in a query on the view "states".
func derivedColumn(position int) string {
	return fmt.Sprintf("(SELECT v.value FROM derived_values v WHERE (v.run_id, v.state_id, v.position) = (states.run_id, states.state_id, %d))", position)
}

func quoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// thetaColumns returns "theta_1, ..., theta_n".
func thetaColumns(n int) string {
	names := numeric.Generate(n, func(i int) string { return "theta_" + strconv.Itoa(i+1) })
	return strings.Join(names, ", ")
}
