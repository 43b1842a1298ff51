package likelihood

import (
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
)

// observed stands for the observed data where a simulation's index is asked for.
const observed = -1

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
	names, ofRow := tabular.Distinct(s.table.Conditions)
	if len(names) == 0 {
		return make([]int, s.table.Rows()), 1
	}
	return ofRow, len(names)
}

// vectors are outputs of one length, which need not all be in memory at once.
type vectors func(to []float64, simulation int) []float64

// take returns the first n.
func (v vectors) take(n int) [][]float64 {
	return numeric.Generate(n, func(i int) []float64 { return v(nil, i) })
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
			values := numeric.Pick(to, places)
			slices.Sort(values)
			for i, place := range places {
				to[place] = values[i]
			}
		}
		return to
	}
}
