package simulation_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"abcdb/sampler/simulation"
)

// fromTen is the distance from one observed value, 10.
type fromTen struct{}

func (fromTen) Size() int                     { return 1 }
func (fromTen) From(output []float64) float64 { return math.Abs(output[0] - 10) }

// A simulation that goes wrong is a result like any other, and stops no run.
func Example() {
	growth := simulation.SimulatorFunc(func(_ context.Context, theta []float64, _ int32) ([]float64, error) {
		if theta[0] < 0 {
			return nil, errors.New("the rate is negative")
		}
		return []float64{math.Exp(theta[0])}, nil
	})
	for _, rate := range []float64{2, -1, 1000} {
		result, err := growth.Simulate(context.Background(), []float64{rate}, 1)
		if err != nil {
			log.Panic(err)
		}
		result.Measure(fromTen{})
		fmt.Printf("%s %.2f %q\n", result.Status, result.Distance, result.Message)
	}
	// Output:
	// ok 2.61 ""
	// error NaN "the rate is negative"
	// invalid NaN "value 1 of the output is +Inf"
}
