package checks

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/dataset"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
	"abcdb/surrogate/likelihood"
)

// These bound the cost of [Width].
const (
	mostAccepted = 1200
	mostValues   = 100
	mostRead     = 10_000_000 // values
)

// ReadAccepted gathers the latest accepted simulations of an ABC run. Replay, if
// not nil, derives the outputs that were not kept. The layout may be nil.
func ReadAccepted(ctx context.Context, log *runlog.Log, space *prior.Space, replay simulation.Simulator, layout *dataset.Table) (a Accepted, err error) {
	most := mostAccepted
	if layout != nil {
		most = max(200, min(most, mostRead/max(1, len(layout.Values))))
	}
	if replay != nil { // deriving outputs must add little to the run's time
		most = int(max(200, min(log.Spent()/10, int64(most))))
	}
	records, err := latestAccepted(log, most)
	if err != nil {
		return a, err
	}
	outputs, err := exec.OutputsOf(ctx, log, replay, records)
	if err != nil && !errors.Is(err, exec.ErrNotRepeated) {
		return a, err
	}
	for i, r := range records {
		output := outputs[i]
		if output == nil {
			continue
		}
		if math.IsNaN(r.Weight) {
			r.Weight = 1
		}
		a.Z, a.Outputs, a.Weights = append(a.Z, space.Scaled(r.Theta)), append(a.Outputs, condense(output, layout)), append(a.Weights, r.Weight)
	}
	if replay != nil {
		pairs, err := ReplayTwins(ctx, replay, len(records), func(i int) ([]float64, error) { return records[i].Theta, nil })
		a.Noiseless = err == nil && IgnoresSeed(pairs)
		return a, err
	}
	a.Noiseless = likelihood.Noiseless(likelihood.Simulations{Theta: a.Z, Outputs: a.Outputs, Integer: space.Integers()})
	return a, nil
}

func latestAccepted(log *runlog.Log, most int) (records []record.Record, err error) {
	streams := slices.DeleteFunc(slices.Clone(log.Streams()), func(s record.Stream) bool { return s.Draws == "" })
	for _, s := range slices.Backward(streams) {
		if s.Draws == record.ReadPopulation {
			// A generation that is not whole has no particles yet.
			if particles, err := log.Population(s.ID); err != nil || len(particles) > 0 {
				return distinct(particles, most), err
			}
			continue
		}
		if s.Simulated == 0 {
			continue
		}
		quota := len(records) + max(1, most/len(streams))
		err := log.LatestAccepted(s.ID, func(r record.Record) bool {
			records = append(records, r)
			return len(records) < quota
		})
		if err != nil {
			return nil, err
		}
	}
	return records, nil
}

func distinct(particles []record.Record, most int) (records []record.Record) {
	seen := map[record.ID]bool{}
	every := 1 + len(particles)/(2*most)
	for i, r := range particles {
		if i%every == 0 && !seen[r.ID] {
			seen[r.ID], records = true, append(records, r)
		}
	}
	return records
}

// condense leaves out what was not observed, sorts a sample, and takes the means
// of neighbours in each column of a long output.
func condense(output []float64, layout *dataset.Table) (condensed []float64) {
	columns := [][]float64{output}
	if layout != nil && len(layout.Values) == len(output) {
		columns = make([][]float64, len(layout.Columns))
		for k, x := range output {
			if !math.IsNaN(layout.Values[k]) {
				columns[k%len(columns)] = append(columns[k%len(columns)], x)
			}
		}
		if layout.Unordered && len(layout.Conditions) == 0 {
			condensed = correlations(output, layout)
			for _, column := range columns {
				slices.Sort(column)
			}
		}
	}
	values := slices.Concat(columns...)
	for neighbours := range slices.Chunk(values, 1+(len(values)-1)/mostValues) {
		sum := 0.0
		for _, x := range neighbours {
			sum += x / float64(len(neighbours))
		}
		condensed = append(condensed, sum)
	}
	return condensed
}

// correlations are what sorting each column of a sample loses. One that is not defined is 0.
func correlations(output []float64, layout *dataset.Table) (all []float64) {
	const mostColumns = 8
	width := len(layout.Columns)
	for a := range min(width, mostColumns) {
		for b := range a {
			var x, y []float64
			for row := 0; row < len(output); row += width {
				if !math.IsNaN(layout.Values[row+a]) && !math.IsNaN(layout.Values[row+b]) {
					x, y = append(x, output[row+a]), append(y, output[row+b])
				}
			}
			r := stat.Correlation(x, y, nil)
			if !numeric.Finite(r) {
				r = 0
			}
			all = append(all, r)
		}
	}
	return all
}
