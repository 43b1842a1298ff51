package simulators

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/words"
)

// Warnings says where the distance would be blind to a part of the data.
func (spec DistanceSpec) Warnings(data Observed) []string {
	var warning string
	if d, err := spec.plain(data); err == nil && d.log {
		warning = floorWarning(d.floor, data.Values)
	} else if err == nil && spec.Scale != "mad" && spec.Summaries != "regression" {
		warning = scaleWarning(d, data.Columns)
	}
	if warning == "" {
		return nil
	}
	return []string{warning}
}

// floorWarning tells of observations that the floor of the logarithm erases.
func floorWarning(floor float64, values []float64) string {
	var observed, below, negative, above int
	least := floor
	for _, v := range values {
		switch {
		case math.IsNaN(v):
			continue
		case v < 0:
			negative++
		case v > 0 && v < floor:
			below, least = below+1, min(least, v)
		case v > floor:
			above++
		}
		observed++
	}
	switch {
	case negative > 0:
		return fmt.Sprintf(`The logarithm in the distance erases the %d of %d observed values that are negative. Set distance.transform = "none".`, negative, observed)
	case below > 0:
		return fmt.Sprintf("The floor of %g under the logarithm erases %d of the %d observed values. Leave out distance.floor, or set it below %g.", floor, below, observed, least)
	case above == 0 && slices.Contains(values, floor):
		return fmt.Sprintf("No observed value is above the floor of %g under the logarithm, so the distance cannot tell them from 0. Set distance.floor = %g.", floor, floor/2)
	}
	return ""
}

// scaleWarning compares the columns' standard deviations. A few rows have none to
// speak of, so there it takes a much larger ratio of their sizes.
func scaleWarning(d *plainDistance, columns []string) string {
	type scale struct {
		name string
		size float64
	}
	var scales []scale
	const fewestRows = 3
	bySpread := len(d.rowEnds) >= fewestRows
	for j, values := range d.byColumn() {
		size := math.Abs(stat.Mean(values, nil))
		if sd := stat.StdDev(values, nil); len(values) >= fewestRows && sd > 1e-9*size {
			size = sd
		}
		if size > 0 {
			scales = append(scales, scale{columns[j], size})
		}
	}
	if len(scales) < 2 {
		return ""
	}
	slices.SortStableFunc(scales, func(a, b scale) int { return cmp.Compare(a.size, b.size) })
	large, small, limit := scales[len(scales)-1], scales[0], 20.0
	if !bySpread { // One value may lie near 0 by chance.
		small, limit = scales[(len(scales)-2)/2], 1000
		if large.size >= 100 {
			limit = 100
		}
	}
	if large.size < limit*small.size {
		return ""
	}
	return fmt.Sprintf(`The column %q is on a scale %s times that of %q, and drowns it in the distance. Set distance.scale = "mad".`, large.name, roughly(large.size/small.size), small.name)
}

// roughly writes a ratio of at least 10 with two significant digits.
func roughly(ratio float64) string {
	if ratio >= 1e6 {
		return "over a million"
	}
	unit := math.Pow10(int(math.Log10(ratio)) - 1)
	return words.Count(int64(unit * math.Round(ratio/unit)))
}

// byColumn returns the transformed observations of each column.
func (d *plainDistance) byColumn() [][]float64 {
	values := make([][]float64, d.columns)
	for _, o := range d.observations {
		values[o.index%d.columns] = append(values[o.index%d.columns], o.value)
	}
	return values
}
