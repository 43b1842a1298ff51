// Package simulators holds what produces and compares simulated data: the
// bundled models, external programs, models written as equations, and
// distances. A [Model] compiles a model that package description describes.
package simulators

import "abcdb/sampler/dataset"

type (
	// Observed is a table of observations: TimeColumn and Times, the names of
	// the Columns, and the Values row by row, with NaN for a missing one. A
	// simulator's output has the same layout as Values.
	Observed = dataset.Table
	// A Covariate is a column of [Observed] that is an input of the model.
	Covariate = dataset.Covariate
)
