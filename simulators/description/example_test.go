package description_test

import (
	"context"
	"fmt"
	"log"

	"abcdb/simulators"
	"abcdb/simulators/description"
)

// A drug decays at the rate k. Every subject gets a second dose at time 2, and
// the condition "high" has twice the dose.
func Example() {
	drug := description.Model{
		Kind:       description.Equations,
		Constants:  []description.Constant{{Name: "dose", Value: 10}},
		Initial:    []description.Definition{{Name: "A", Expression: "dose"}},
		ODE:        []description.Definition{{Name: "A", Expression: "-k * A"}},
		Events:     []description.Event{{At: []string{"2"}, Set: []description.Definition{{Name: "A", Expression: "A + dose"}}}},
		Observe:    []description.Definition{{Name: "level", Expression: "normal(A, 0.5)"}},
		Conditions: []description.Condition{{Name: "high", Overrides: []description.Definition{{Name: "dose", Expression: "20"}}}},
		T0:         new(0.0),
	}
	data := simulators.Observed{
		Conditions: []string{"low", "low", "high"},
		Times:      []float64{1, 3, 1},
		Columns:    []string{"level"},
		Values:     []float64{6.3, 8.0, 12.4},
	}
	model := simulators.Model{Spec: simulators.Described(drug), Parameters: []string{"k"}, Data: data}
	simulator, err := model.NewSimulator(description.Request{Noiseless: true})
	if err != nil {
		log.Fatal(err)
	}
	result, err := simulator.Simulate(context.Background(), []float64{0.5}, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", result.Output)
	// Output: [6.07 8.30 12.13]
}
