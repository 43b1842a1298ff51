package simulators

import (
	"errors"
	"fmt"
	"math"
)

type metric int

const (
	metricRMSE metric = iota
	metricEuclidean
	metricManhattan
	metricMax
	metricMeanEuclidean
)

var metricNames = []string{"rmse", "euclidean", "manhattan", "max", "mean-euclidean"}

// An observation is a value of the data that is not missing.
type observation struct {
	index  int     // its place in an output
	value  float64 // transformed
	weight float64
}

// plainDistance compares an output with the data value by value.
type plainDistance struct {
	metric        metric
	log           bool
	floor         float64
	size, columns int
	observations  []observation
	rowEnds       []int // where each row with an observation ends in observations
}

func (d *plainDistance) observe(data Observed) error {
	d.size, d.columns = len(data.Values), len(data.Columns)
	if d.columns == 0 || d.size%d.columns != 0 {
		return fmt.Errorf("the observed data have %d values, which do not fill rows of %d columns", d.size, d.columns)
	}
	rowStart := 0
	for i, v := range data.Values {
		if math.IsInf(v, 0) {
			return fmt.Errorf("row %d of the observed column %q is %v", i/d.columns+1, data.Columns[i%d.columns], v)
		}
		if !math.IsNaN(v) {
			d.observations = append(d.observations, observation{i, d.transform(v), 1})
		}
		if (i+1)%d.columns == 0 && len(d.observations) > rowStart {
			rowStart = len(d.observations)
			d.rowEnds = append(d.rowEnds, rowStart)
		}
	}
	if len(d.observations) == 0 {
		return errors.New("the observed data hold no values to compare")
	}
	return nil
}

func (d *plainDistance) transform(v float64) float64 {
	if d.log {
		return math.Log(max(v, d.floor))
	}
	return v
}

func (d *plainDistance) Size() int { return d.size }

func (d *plainDistance) From(output []float64) float64 {
	if d.metric != metricMeanEuclidean {
		return d.metric.finish(d.total(d.observations, output), len(d.observations))
	}
	sum, start := 0.0, 0
	for _, end := range d.rowEnds {
		if row := d.observations[start:end]; d.log {
			sum += math.Sqrt(d.total(row, output))
		} else {
			sum += math.Sqrt(squares(row, output))
		}
		start = end
	}
	return sum / float64(len(d.rowEnds))
}

// squares is the total of a plain Euclidean row, which is too short to be worth a call.
func squares(row []observation, output []float64) (sum float64) {
	for _, o := range row {
		difference := (output[o.index] - o.value) * o.weight
		sum += difference * difference
	}
	return sum
}

func (d *plainDistance) total(observations []observation, output []float64) float64 {
	m, total := d.metric, 0.0
	if !d.log { // A loop with no call in it keeps its values in registers.
		for _, o := range observations {
			total = m.add(total, (output[o.index]-o.value)*o.weight)
		}
		return total
	}
	for _, o := range observations {
		total = m.add(total, (d.transform(output[o.index])-o.value)*o.weight)
	}
	return total
}

// add takes one more difference into a running total.
func (m metric) add(total, difference float64) float64 {
	switch m {
	case metricManhattan:
		return total + math.Abs(difference)
	case metricMax:
		return max(total, math.Abs(difference))
	}
	return total + difference*difference
}

// finish turns the total of one row of n differences into a distance.
func (m metric) finish(total float64, n int) float64 {
	switch m {
	case metricManhattan, metricMax:
		return total
	case metricRMSE:
		return math.Sqrt(total / float64(n))
	}
	return math.Sqrt(total)
}

// defaultFloor lies below every positive observation, and is 1 for counts. With
// zeros in the data it is what those stand for: half the least that was seen.
func defaultFloor(values []float64) float64 {
	least, counts, zeros := math.Inf(1), true, false
	for _, v := range values {
		if v > 0 {
			least = min(least, v)
		}
		counts = counts && (math.IsNaN(v) || v == math.Trunc(v))
		zeros = zeros || v <= 0
	}
	switch {
	case counts || least > 1:
		return 1
	case zeros:
		return max(least/2, math.SmallestNonzeroFloat64)
	}
	return max(least/100, math.SmallestNonzeroFloat64)
}
