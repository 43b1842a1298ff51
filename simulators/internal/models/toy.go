package models

import (
	"math"
	"math/rand/v2"
)

// toy draws each row from the equal mixture of N(theta + 2, 0.6) and
// N(theta - 1, 0.6), where 0.6 is the variance.
func toy() Model {
	return Model{
		Name:       "toy",
		Parameters: []string{"theta"},
		Columns:    []string{"y"},
		Random:     true,
		Draw: func(theta, output []float64, random *rand.Rand) {
			for i := range output {
				mean := theta[0] + 2
				if random.Float64() < 0.5 {
					mean = theta[0] - 1
				}
				output[i] = mean + math.Sqrt(0.6)*random.NormFloat64()
			}
		},
	}
}
