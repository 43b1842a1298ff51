package surrogate_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"abcdb/surrogate"
)

// The process learns a noisy distance that is least at 3, and then says where a
// simulation could fall within a tolerance of 2.
func Example() {
	r := rand.New(rand.NewPCG(1, 1))
	var points [][]float64
	var distances []float64
	for range 200 {
		x := 6 * r.Float64()
		points = append(points, []float64{x})
		distances = append(distances, 1+(x-3)*(x-3)+0.1*r.NormFloat64())
	}
	model, err := surrogate.Fit(context.Background(), points, distances, surrogate.Options{})
	if err != nil {
		log.Panic(err)
	}
	for _, x := range []float64{3, 5} {
		p := model.Predict([]float64{x})
		fmt.Printf("at %v the distance is about %.0f, and below 2 with probability %.2f\n", x, p.Mean, model.Below(p, 2))
	}
	// Output:
	// at 3 the distance is about 1, and below 2 with probability 1.00
	// at 5 the distance is about 5, and below 2 with probability 0.00
}
