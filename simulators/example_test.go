package simulators_test

import (
	"context"
	"fmt"
	"log"

	"abcdb/simulators"
	"abcdb/simulators/description"
)

// A population grows at the rate r, and is counted with Poisson noise. Since the
// noise is known, the simulator can give the likelihood of the counts too.
func Example() {
	model := simulators.Model{
		Spec: simulators.Described{
			Kind:    description.Equations,
			Initial: []description.Definition{{Name: "N", Expression: "10"}},
			ODE:     []description.Definition{{Name: "N", Expression: "r * N"}},
			Observe: []description.Definition{{Name: "count", Expression: "poisson(N)"}},
		},
		Parameters: []string{"r"},
		Data:       simulators.Observed{Times: []float64{0, 1, 2}, Columns: []string{"count"}, Values: []float64{9, 17, 26}},
	}
	simulator, err := model.NewSimulator(simulators.Request{Likelihood: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range []float64{0.2, 0.5} {
		result, err := simulator.Simulate(context.Background(), []float64{r}, 1)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("r = %v: log likelihood %.2f\n", r, result.LogLikelihood)
	}
	// Output:
	// r = 0.2: log likelihood -11.17
	// r = 0.5: log likelihood -7.00
}
