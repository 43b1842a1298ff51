package likelihood

import (
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
)

// A layout is the way in which the networks see an output.
type layout string

// The layouts.
const (
	whole      layout = "whole"      // one density for all values
	compressed layout = "compressed" // one density for a few summaries
	rowByRow   layout = "row by row" // a density for each row, given those before it
)

// maxWhole is the most values that one network takes whole.
const maxWhole = 64

// A view turns an output into examples for a network. Their parameters are left
// for the caller to put in front.
type view struct {
	layout                 layout
	rows, context, outputs int
	// unordered says that the examples are the rows of a sample.
	unordered bool
	// optional lists numbers of first outputs, in rising order, that may do as well as all.
	optional []int
	// examples appends those of a simulation, or of the observed data.
	examples func(to []float32, simulation int, r *rand.Rand) []float32
}

// views returns the layouts that could suit the sample, the cheapest first.
func (s sample) views(r *rand.Rand) (views []view) {
	values, parameters := len(s.varying), len(s.theta[0])
	fitsWhole := values <= maxWhole && len(s.theta) >= 3*(values+parameters)
	if !fitsWhole || values > 2*parameters {
		summaries, cuts := s.compress(r)
		views = append(views, asOneExample(compressed, s.theta, summaries, cuts, r))
	}
	if fitsWhole {
		views = append(views, asOneExample(whole, s.theta, s.vectors(), nil, r))
	}
	rows, columns := s.table.Rows(), len(s.table.Columns)
	isSeries := rows >= minRows && columns <= maxColumns
	isSample := s.table.Unordered && rows > 1 && columns <= maxWhole
	if isSeries || isSample {
		views = append(views, s.rowByRow(r))
	}
	return slices.DeleteFunc(views, func(v view) bool { return v.outputs == 0 || v.rows == 0 })
}

// asOneExample leaves out values that follow from others, and those that nearly
// always are what was observed: the network's errors would outweigh what they say.
// The vectors may be cut short at any of the cuts.
func asOneExample(kind layout, theta [][]float64, vector vectors, cuts []int, r *rand.Rand) view {
	theta = first(theta, scaleSample)
	rows := vector.take(len(theta))
	want := vector(nil, observed)
	linear := linearIn(theta)
	var kept []int
	var scales []scale
	for k, keep := range independent(rows) {
		values, differ := numeric.Column(rows, k), 0
		for _, x := range values {
			if x != want[k] {
				differ++
			}
		}
		if keep && (200*differ > len(values) || len(want) == 1) {
			kept, scales = append(kept, k), append(scales, chooseScale(values, linear, r))
		}
	}
	var optional []int
	for _, cut := range cuts {
		if n, _ := slices.BinarySearch(kept, cut); 0 < n && n < len(kept) {
			optional = append(optional, n)
		}
	}
	return view{layout: kind, rows: 1, outputs: len(kept), optional: slices.Compact(optional), examples: func(to []float32, simulation int, r *rand.Rand) []float32 {
		values := vector(nil, simulation)
		for j, k := range kept {
			to = append(to, float32(scales[j].at(values[k], place(r))))
		}
		return to
	}}
}
