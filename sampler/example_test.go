package sampler_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"abcdb/db"
	"abcdb/sampler"
)

// coin knows the likelihood of 7 heads in 10 throws.
type coin struct{}

func (coin) Simulate(_ context.Context, theta []float64, _ int32) (sampler.Result, error) {
	p := theta[0]
	return sampler.Result{LogLikelihood: math.Log(120) + 7*math.Log(p) + 3*math.Log(1-p), HasLogLikelihood: true}, nil
}

// The method Exact gives the true posterior of a model that has a likelihood. Here
// that is beta(8, 4), with the mean 2/3, and the evidence is 1/11. Package db has an
// example of ABC, which needs only simulated data.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Panic(err)
		}
	}
	prior, err := sampler.ParsePrior("uniform(0, 1)")
	check(err)
	problem := sampler.Problem{Parameters: []sampler.Parameter{{Name: "p", Prior: prior}}, Settings: sampler.Defaults()}
	problem.Settings.Method = sampler.Exact

	ctx := context.Background()
	folder, err := os.MkdirTemp("", "abcdb")
	check(err)
	defer os.RemoveAll(folder)
	file, err := db.Create(ctx, filepath.Join(folder, "abc.db"), db.Options{})
	check(err)
	defer file.Close()
	run, err := file.Start(ctx, db.NewRun{Problem: problem})
	check(err)
	defer run.Close()

	const workers = 2
	stop, err := run.Advance(ctx, func(p sampler.Problem, store sampler.Archive) (sampler.Stop, error) {
		return sampler.Run(ctx, p, sampler.Model{Simulator: coin{}}, store, workers)
	})
	check(err)

	info, err := file.Info(ctx, run.ID())
	check(err)
	var sum, weight float64
	check(file.Draws(ctx, info, 1, func(d db.Draw) error {
		sum, weight = sum+d.Weight*d.Theta[0], weight+d.Weight
		return nil
	}))
	fmt.Printf("%s: the mean is %.1f, and the evidence %.2f\n", stop.Reason, sum/weight, math.Exp(info.Evidence.Log))
	// Output: completed: the mean is 0.7, and the evidence 0.09
}
