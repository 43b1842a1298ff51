package dataset_test

import (
	"fmt"
	"math"

	"abcdb/sampler/dataset"
)

// Two species were counted in three years, and one count is missing. A simulator
// returns its six values in the same order.
func Example() {
	table := dataset.Table{
		TimeColumn: "year",
		Times:      []float64{1900, 1901, 1902},
		Columns:    []string{"hare", "lynx"},
		Values:     []float64{30, 4, 47, math.NaN(), 70, 10},
	}
	width := len(table.Columns)
	for row := range table.Rows() {
		fmt.Println(table.Times[row], table.Values[row*width:][:width])
	}
	// Output:
	// 1900 [30 4]
	// 1901 [47 NaN]
	// 1902 [70 10]
}
