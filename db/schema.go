package db

import (
	"slices"
	"strings"
	"sync"

	"abcdb"
)

// A relation is a table or a view of schema.sql.
type relation struct {
	kind, name string // the kind is TABLE or VIEW
	// body is what follows the name in its statement.
	body string
}

// relations takes schema.sql apart by its layout, in which a statement begins and
// ends a line. SQLite would take several milliseconds of every command.
var relations = sync.OnceValue(func() (all []relation) {
	for _, statement := range strings.Split(abcdb.Schema, "\nCREATE ")[1:] {
		statement, _, _ = strings.Cut(statement, ";\n")
		parts := strings.SplitN(statement, " ", 3)
		all = append(all, relation{parts[0], parts[1], parts[2]})
	}
	return all
})

func (r relation) isView() bool { return r.kind == "VIEW" }

// create returns its statement, for the schema "main" or "temp".
func (r relation) create(schema string) string {
	return "CREATE " + r.kind + " " + schema + "." + r.name + " " + r.body
}

// hasRunID reports whether it has that column, as every view does.
func (r relation) hasRunID() bool { return r.isView() || strings.Contains(r.body, "\n  run_id ") }

// released has the names that each earlier format added. What schema.sql has beyond
// them is new in the present one.
var released = [formatVersion - 1][]string{{
	"run_records", "parameters", "streams", "log", "log_details", "populations", "population_members",
	"surrogates", "training_members", "guards", "notices", "audits",
	"runs", "proposals", "all_simulations", "simulations", "simulation_values", "training_points",
	"generations", "particles", "states", "draws", "efficiency",
}, {
	"derived", "listed_draws", "derived_values", "evidence", "checks", "fits", "fit_simulations",
}}

// existsIn reports whether files of that format have it.
func (r relation) existsIn(format int64) bool {
	return format >= formatVersion || slices.ContainsFunc(released[:format], func(names []string) bool { return slices.Contains(names, r.name) })
}
