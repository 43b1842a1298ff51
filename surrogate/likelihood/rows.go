package likelihood

import (
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	minRows    = 12 // of a series that is worth taking row by row
	maxColumns = 24
	pastValues = 12 // about so many earlier values are in a row's context
)

// rowByRow makes an example of each row in which something varies. Its context
// is what the table knows of the row, and the last few values of each column.
func (s sample) rowByRow(r *rand.Rand) view {
	width := len(s.table.Columns)
	varies := make([]bool, len(s.table.Values))
	var rows []int
	for _, k := range s.varying {
		varies[k] = true
		rows = append(rows, k/width)
	}
	rows = slices.Compact(rows)
	columns, scales := s.scaleColumns(varies, r)
	if len(columns) == 0 {
		return view{}
	}
	past := s.past(rows, columns)
	known := s.known(rows, columns, past, varies)
	missing := float32(math.NaN())
	examples := func(to []float32, simulation int, r *rand.Rand) []float32 {
		output, scaled := s.output(simulation), make([]float32, len(varies))
		for row := range s.table.Rows() {
			for j, c := range columns {
				if k := row*width + c; !math.IsNaN(s.table.Values[k]) {
					scaled[k] = float32(scales[j].at(output[k], place(r)))
				}
			}
		}
		for i, row := range rows {
			to = append(to, known[i]...)
			for _, k := range past[i] {
				if k < 0 {
					to = append(to, 0)
				} else {
					to = append(to, scaled[k])
				}
			}
			for _, c := range columns {
				if k := row*width + c; varies[k] {
					to = append(to, scaled[k])
				} else {
					to = append(to, missing)
				}
			}
		}
		return to
	}
	return view{
		layout: rowByRow, rows: len(rows), context: len(known[0]) + len(past[0]), outputs: len(columns),
		unordered: s.table.Unordered, examples: examples,
	}
}

// scaleColumns gives a scale to each column that varies, and does not follow from the others.
func (s sample) scaleColumns(varies []bool, r *rand.Rand) (columns []int, scales []scale) {
	width := len(s.table.Columns)
	var complete [][]float64
	for range scaleSample {
		if start := r.IntN(s.table.Rows()) * width; !floats.HasNaN(s.table.Values[start : start+width]) {
			complete = append(complete, s.outputs[r.IntN(len(s.outputs))][start:start+width])
		}
	}
	keep := slices.Repeat([]bool{true}, width)
	if len(complete) == scaleSample {
		keep = independent(complete)
	}
	for c := range width {
		var cells []int
		for k := c; k < len(varies); k += width {
			if varies[k] {
				cells = append(cells, k)
			}
		}
		if !keep[c] || len(cells) == 0 {
			continue
		}
		// No value is taken twice, which would look like a count.
		n := min(2*scaleSample, len(cells)*len(s.theta))
		start := r.Perm(len(s.theta))
		r.Shuffle(len(cells), func(a, b int) { cells[a], cells[b] = cells[b], cells[a] })
		values, theta := make([]float64, n), make([][]float64, n)
		for draw := range n {
			i, turn := draw%len(s.theta), draw/len(s.theta)
			values[draw], theta[draw] = s.outputs[i][cells[(start[i]+turn)%len(cells)]], s.theta[i]
		}
		columns, scales = append(columns, c), append(scales, chooseScale(values, linearIn(theta), r))
	}
	return columns, scales
}

// past lists for each row the last observed values of each column in its
// condition, the latest first, with -1 where there are too few.
func (s sample) past(rows, columns []int) [][]int {
	past := make([][]int, len(rows))
	if s.table.Unordered {
		return past
	}
	lags := max(2, pastValues/len(columns))
	condition, count := s.conditions()
	latest := numeric.Generate(count, func(int) []int { return slices.Repeat([]int{-1}, lags*len(columns)) })
	for row := range s.table.Rows() {
		cells := latest[condition[row]]
		if i, found := slices.BinarySearch(rows, row); found {
			past[i] = slices.Clone(cells)
		}
		for j, c := range columns {
			if k := row*len(s.table.Columns) + c; !math.IsNaN(s.table.Values[k]) {
				copy(cells[j*lags+1:(j+1)*lags], cells[j*lags:])
				cells[j*lags] = k
			}
		}
	}
	return past
}

// known gives each row the context that is the same in every simulation: its
// condition, covariates and time, which values it has, and how old its past is.
func (s sample) known(rows, columns []int, past [][]int, varies []bool) [][]float32 {
	known, width := make([][]float32, len(rows)), len(s.table.Columns)
	var added [][]float64
	add := func(standardise bool, feature func(i, row int) float64) {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = feature(i, row)
		}
		mean, sd := stat.PopMeanStdDev(values, nil)
		if !(sd > 1e-9*math.Abs(mean)) || slices.ContainsFunc(added, func(other []float64) bool { return slices.Equal(other, values) }) {
			return
		}
		added = append(added, values)
		if !standardise {
			sd = 1
		}
		for i, x := range values {
			known[i] = append(known[i], float32((x-mean)/sd))
		}
	}
	flag := func(is func(i, row int) bool) {
		add(false, func(i, row int) float64 {
			if is(i, row) {
				return 1
			}
			return 0
		})
	}
	time := func(row int) float64 {
		if len(s.table.Times) == 0 {
			return float64(row)
		}
		return s.table.Times[row]
	}
	condition, count := s.conditions()
	for c := range count {
		flag(func(_, row int) bool { return condition[row] == c })
	}
	for _, covariate := range s.table.Covariates {
		add(true, func(_, row int) float64 { return covariate.Values[row] })
	}
	if len(s.table.Times) > 0 || !s.table.Unordered {
		add(true, func(_, row int) float64 { return time(row) })
	}
	for _, c := range columns {
		flag(func(_, row int) bool { return varies[row*width+c] })
	}
	lags := len(past[0]) / len(columns)
	for p := range past[0] {
		flag(func(i, _ int) bool { return past[i][p] < 0 })
		if p%lags != 0 {
			continue
		}
		usual := 0.0
		if k := past[len(rows)-1][p]; k >= 0 {
			usual = time(rows[len(rows)-1]) - time(k/width)
		}
		add(true, func(i, row int) float64 {
			if past[i][p] < 0 {
				return usual
			}
			return time(row) - time(past[i][p]/width)
		})
	}
	return known
}
