package simulators

// summaryDistance compares linear estimates of the parameters, as one row.
type summaryDistance struct {
	*plainDistance
	parameters int
	// blocks holds the scaled coefficients of a few parameters at a time, for
	// each observation, so that their sums fit in a fixed array.
	blocks [][][summaryBlock]float64
}

const summaryBlock = 8

func newSummaryDistance(plain *plainDistance, fit distanceFit) *summaryDistance {
	d := &summaryDistance{plainDistance: plain, parameters: len(fit.Coefficients)}
	for j, row := range fit.Coefficients {
		if j%summaryBlock == 0 {
			d.blocks = append(d.blocks, make([][summaryBlock]float64, len(row)))
		}
		for i, c := range row {
			if fit.Scales != nil {
				c /= fit.Scales[j]
			}
			d.blocks[j/summaryBlock][i][j%summaryBlock] = c
		}
	}
	return d
}

func (d *summaryDistance) From(output []float64) float64 { return d.without(nil, output) }

// without takes a draw's own pull, if it has one, out of its estimates.
func (d *summaryDistance) without(pull, output []float64) float64 {
	total := 0.0
	for b, block := range d.blocks {
		var gaps [summaryBlock]float64
		for j := 0; j < summaryBlock && b*summaryBlock+j < len(pull); j++ {
			gaps[j] = -pull[b*summaryBlock+j]
		}
		for i, o := range d.observations {
			difference := d.transform(output[o.index]) - o.value
			for j, c := range &block[i] {
				gaps[j] += c * difference
			}
		}
		for _, gap := range gaps {
			total = d.metric.add(total, gap)
		}
	}
	return d.metric.finish(total, d.parameters)
}
