package likelihood

import (
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/dataset"
	"abcdb/internal/numeric"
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

// observed stands for the observed data where a simulation's index is asked for.
const observed = -1

// A view turns an output into examples for a network. Their parameters are left
// for the caller to put in front.
type view struct {
	layout                 layout
	rows, context, outputs int
	// optional lists numbers of first outputs, in rising order, that may do as well as all.
	optional []int
	// examples appends those of a simulation, or of the observed data.
	examples func(to []float32, simulation int, r *rand.Rand) []float32
}

// A sample is the simulations that succeeded, in random order.
type sample struct {
	theta, outputs [][]float64
	table          dataset.Table
	// varying lists the values of the table that were observed, and differ between simulations.
	varying []int
	// impossible says that a value which never varies is not the observed one.
	impossible bool
}

func newSample(theta, outputs [][]float64, table dataset.Table) sample {
	s := sample{theta: theta, outputs: outputs, table: table}
	for k, want := range table.Values {
		x := outputs[0][k]
		switch {
		case math.IsNaN(want):
		case slices.ContainsFunc(outputs, func(output []float64) bool { return output[k] != x }):
			s.varying = append(s.varying, k)
		case math.Abs(x-want) > 1e-3*math.Abs(x)+1e-9 && !table.Unordered: // data files are rounded
			s.impossible = true
		}
	}
	return s
}

func (s sample) output(simulation int) []float64 {
	if simulation == observed {
		return s.table.Values
	}
	return s.outputs[simulation]
}

// conditions numbers each row's condition, in the order of their first rows.
func (s sample) conditions() (ofRow []int, count int) {
	names, ofRow := dataset.Distinct(s.table.Conditions)
	if len(names) == 0 {
		return make([]int, s.table.Rows()), 1
	}
	return ofRow, len(names)
}

// vectors are outputs of one length, which need not all be in memory at once.
type vectors func(to []float64, simulation int) []float64

// take returns the first n.
func (v vectors) take(n int) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = v(nil, i)
	}
	return rows
}

// vectors gives the varying values. Those of unordered rows are sorted, within
// each condition and column.
func (s sample) vectors() vectors {
	var groups [][]int
	if s.table.Unordered {
		condition, count := s.conditions()
		columns := len(s.table.Columns)
		groups = make([][]int, count*columns)
		for place, k := range s.varying {
			g := condition[k/columns]*columns + k%columns
			groups[g] = append(groups[g], place)
		}
	}
	return func(to []float64, simulation int) []float64 {
		to = to[:0]
		output := s.output(simulation)
		for _, k := range s.varying {
			to = append(to, output[k])
		}
		for _, places := range groups {
			values := make([]float64, len(places))
			for i, place := range places {
				values[i] = to[place]
			}
			slices.Sort(values)
			for i, place := range places {
				to[place] = values[i]
			}
		}
		return to
	}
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
