package tabular

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/dataset"
)

// Pivot turns a long table, which has one column and a variable for each row,
// into one with a column for each variable. Its rows go by condition and then by
// time; values that differ in neither, nor in a covariate, are replicates. It
// also returns where each value went, and refuses to make more than limit.
func Pivot(long dataset.Table, variables []string, limit int) (wide dataset.Table, places []int, err error) {
	wide = dataset.Table{TimeColumn: long.TimeColumn, ConditionColumn: long.ConditionColumn, Origin: long.Origin, Unordered: long.Unordered}
	var columns []int
	wide.Columns, columns = Distinct(variables)
	rows, firsts := assignRows(long, columns)
	if n := len(firsts) * len(wide.Columns); n > limit {
		return wide, nil, fmt.Errorf("its %d variables at %d times and conditions make %d values, more than the limit of %d", len(wide.Columns), len(firsts), n, limit)
	}
	wide.Times, wide.Conditions = numeric.Pick(long.Times, firsts), numeric.Pick(long.Conditions, firsts)
	for _, c := range long.Covariates {
		wide.Covariates = append(wide.Covariates, dataset.Covariate{Name: c.Name, Values: numeric.Pick(c.Values, firsts)})
	}
	wide.Values = slices.Repeat([]float64{math.NaN()}, len(firsts)*len(wide.Columns))
	wide.Lines = make([]int, len(wide.Values))
	for i, v := range long.Values {
		place := rows[i]*len(wide.Columns) + columns[i]
		wide.Values[place] = v
		wide.Lines[place] = long.Lines[i]
		places = append(places, place)
	}
	return wide, places, nil
}

// assignRows returns the wide row of each long one, and the first long row of
// each wide one.
func assignRows(long dataset.Table, columns []int) (rows, firsts []int) {
	_, conditions := Distinct(long.Conditions)
	compare := func(a, b int) int { return cmp.Or(compareAt(conditions, a, b), compareAt(long.Times, a, b)) }
	order := numeric.Indices(len(columns))
	slices.SortStableFunc(order, compare)

	type setting struct {
		block      int // the first long row with its condition and time
		covariates string
	}
	type series struct {
		setting
		column int
	}
	rows = make([]int, len(columns))
	made, used := map[setting][]int{}, map[series]int{}
	var s setting
	for k, i := range order {
		if k == 0 || compare(s.block, i) != 0 {
			s.block = i
		}
		s.covariates = ""
		for _, c := range long.Covariates {
			s.covariates += fmt.Sprintln(c.Values[i])
		}
		own := series{s, columns[i]}
		replicate := used[own]
		used[own]++
		if replicate == len(made[s]) {
			made[s], firsts = append(made[s], len(firsts)), append(firsts, i)
		}
		rows[i] = made[s][replicate]
	}
	return rows, firsts
}

func compareAt[T cmp.Ordered](values []T, a, b int) int {
	if len(values) == 0 {
		return 0
	}
	return cmp.Compare(values[a], values[b])
}
