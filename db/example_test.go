package db_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"

	"abcdb/db"
	"abcdb/sampler"
	"abcdb/simulators"
)

// A Go program runs its own simulator into a database, and reads the posterior
// back with SQL.
func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "abcdb")
	check(err)
	defer os.RemoveAll(folder)

	// One measurement of mu, with noise, came out as 3.
	measure := func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
		noise := rand.New(rand.NewPCG(uint64(seed), 1)).NormFloat64()
		return []float64{theta[0] + 0.2*noise}, nil
	}
	distance, err := simulators.NewDistance(simulators.DistanceSpec{}, simulators.Observed{Columns: []string{"y"}, Values: []float64{3}})
	check(err)
	prior, err := sampler.ParsePrior("uniform(0, 10)")
	check(err)
	problem := sampler.Problem{Parameters: []sampler.Parameter{{Name: "mu", Prior: prior}}, Settings: sampler.Defaults()}
	problem.Settings.Epsilon, problem.Settings.Iterations, problem.Settings.Surrogate.Training = 0.2, 2000, 500

	file, err := db.Create(ctx, filepath.Join(folder, "abc.db"), db.Options{})
	check(err)
	defer file.Close()
	run, err := file.Start(ctx, db.NewRun{Problem: problem})
	check(err)
	defer run.Close()
	model := sampler.Model{Simulator: sampler.SimulatorFunc(measure), Distance: distance}
	stop, err := run.Advance(ctx, func(p sampler.Problem, store sampler.Archive) (sampler.Stop, error) {
		return sampler.Run(ctx, p, model, store, 2)
	})
	check(err)

	rows, err := file.Query(ctx, db.Query{SQL: "SELECT avg(mu) FROM posterior", Run: run.ID()})
	check(err)
	defer rows.Close()
	for rows.Next() {
		var mean float64
		check(rows.Scan(&mean))
		fmt.Printf("%s: mu is about %.1f\n", stop.Reason, mean)
	}
	check(rows.Err())
	// Output: completed: mu is about 3.0
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
