package likelihood_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"abcdb/sampler/dataset"
	"abcdb/surrogate/likelihood"
)

// The simulator adds noise to its parameter, and 2 was observed. The likelihood is
// learned from the simulations alone.
func Example() {
	r := rand.New(rand.NewPCG(1, 1))
	simulations := likelihood.Simulations{Integer: []bool{false}}
	for range 300 {
		mu := 4 * r.Float64()
		simulations.Theta = append(simulations.Theta, []float64{mu})
		simulations.Outputs = append(simulations.Outputs, []float64{mu + 0.3*r.NormFloat64()})
	}
	observed := dataset.Table{Columns: []string{"y"}, Values: []float64{2}}
	learned, err := likelihood.Fit(context.Background(), simulations, observed, likelihood.Quick, 1)
	if err != nil {
		log.Panic(err)
	}
	points := [][]float64{{1}, {1.5}, {2}, {2.5}, {3}}
	logs := make([]float64, len(points))
	learned.Log(logs, points)
	fmt.Println("the likeliest is", points[slices.Index(logs, slices.Max(logs))])
	// Output: the likeliest is [2]
}
