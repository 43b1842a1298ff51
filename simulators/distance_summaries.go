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
			difference, c := d.transform(output[o.index])-o.value, &block[i]
			// Written out, since the loop's own steps cost as much as its sums.
			gaps[0], gaps[1], gaps[2], gaps[3] = gaps[0]+c[0]*difference, gaps[1]+c[1]*difference, gaps[2]+c[2]*difference, gaps[3]+c[3]*difference
			gaps[4], gaps[5], gaps[6], gaps[7] = gaps[4]+c[4]*difference, gaps[5]+c[5]*difference, gaps[6]+c[6]*difference, gaps[7]+c[7]*difference
		}
		for _, gap := range gaps {
			total = d.metric.add(total, gap)
		}
	}
	return d.metric.finish(total, d.parameters)
}
