// Package dataset has the one layout of observed data. Wide files, long files
// and PEtab problems all become a [Table].
package dataset

import (
	"time"
)

// A Table gives each observed value a condition, a time and a variable: those
// of its row and its column. A simulator's output has the layout of Values.
type Table struct {
	// TimeColumn names the column of Times. Both are empty if there is none.
	TimeColumn string
	// Times has the time of each row.
	Times []float64
	// Origin is the date of time 0 if the times were dates, which then count days.
	Origin time.Time
	// Columns names the data columns.
	Columns []string
	// Values holds the data row by row. NaN is a missing observation.
	Values []float64
	// Conditions names each row's experiment. It is empty if there is only one.
	Conditions []string
	// ConditionColumn names the column of Conditions.
	ConditionColumn string
	// Covariates are inputs of the model, not data.
	Covariates []Covariate
	// Unordered says that the rows of each condition are a sample.
	Unordered bool
	// Lines has the line of the file that each value stands on, if known.
	Lines []int
}

// A Covariate has a value for each row.
type Covariate struct {
	Name   string    `json:"name"`   // as the model knows it
	Values []float64 `json:"values"` // one for each row
}

// Rows is the number of rows in the table.
func (t Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Values) / len(t.Columns)
}
