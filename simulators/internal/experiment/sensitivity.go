package experiment

import "math"

// Depends reports whether nudging the states moves some value, before its noise, by more
// than a share of the smallest datum in its column. nudge stands in for [Path.Load], and
// may decline a row. No random number is used.
func (o *Observer) Depends(nudge func(row int) bool, share float64) bool {
	o.largest = o.largest[:0]
	for i := range o.rows {
		if !nudge(i) {
			continue
		}
		o.nudged = o.centres(i, o.nudged)
		o.Path.Load(i)
		o.plain = o.centres(i, o.plain)
		for j, c := range o.rows[i].cells {
			if change := math.Abs(o.nudged[j] - o.plain[j]); !c.optional && change > 0 && change > share*o.size(c.column) {
				return true
			}
		}
	}
	return false
}

// centres returns a row's values before their noise, for the state that is loaded.
func (o *Observer) centres(row int, values []float64) []float64 {
	values = values[:0]
	o.Machine.SetCovariates(o.rows[row].covariates)
	for _, c := range o.rows[row].cells {
		a := &o.arguments
		if o.Machine.RunCentred(c.block, a[:]); c.distribution != nil {
			a[0] = c.distribution.Centre(a[0], a[1], a[2])
		}
		values = append(values, a[0])
	}
	return values
}

// size is that of a column's smallest datum, or without data that of its largest value.
func (o *Observer) size(column int) float64 {
	if o.sizes[column] > 0 {
		return o.sizes[column]
	}
	if len(o.largest) == 0 {
		o.largest = append(o.largest, make([]float64, len(o.sizes))...)
		var values []float64
		for i, r := range o.rows {
			o.Path.Load(i)
			values = o.centres(i, values)
			for j, c := range r.cells {
				if size := math.Abs(values[j]); size > o.largest[c.column] && !math.IsInf(size, 0) {
					o.largest[c.column] = size
				}
			}
		}
	}
	return o.largest[column]
}
