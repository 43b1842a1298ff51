package acceptance

import (
	"context"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"testing"

	"abcdb/internal/input/problem"
	"abcdb/internal/tests/testenv"
	"abcdb/surrogate"
)

// bruteForceLoss is the share of rejection ABC's draws at which the run's
// surrogate has its median at or above epsilon.
func (r result) bruteForceLoss(draws int) float64 {
	var gp surrogate.Model
	if err := gp.UnmarshalBinary(must(hex.DecodeString(r.text(`SELECT hex(model) FROM surrogates`)))); err != nil {
		r.t.Fatal(err)
	}
	p := must(problem.Restore(r.run.Problem, r.run.Source))
	model := must(p.Open())
	defer model.Close()
	var lost, accepted float64
	random := rand.New(rand.NewPCG(1, 2))
	for range draws {
		theta := []float64{p.Parameters[0].Prior.Quantile(random.Float64()), p.Parameters[1].Prior.Quantile(random.Float64())}
		simulated := must(model.Simulator.Simulate(context.Background(), theta, 1+random.Int32N(1<<30)))
		if simulated.Measure(model.Distance); simulated.Distance < r.run.Epsilon {
			if accepted++; gp.Predict(theta).Mean >= r.run.Epsilon {
				lost++
			}
		}
	}
	return lost / accepted
}

func TestFiguresAudit(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	const draws, audits = 2_000_000, 100
	r := sample(t, "ode --iterations 100 --set surrogate.quantile=0.5 --set surrogate.focus=false --set surrogate.max_loss=1")
	truth := r.bruteForceLoss(draws)
	r.want("loss by brute force", truth, 0.15, 0.35)
	for range audits { // each has its own random stream
		r.do("audit --quiet --max-simulations 5000")
	}
	r.want("audited loss", r.number(`SELECT lost_mass FROM audits WHERE audit = 1`), truth-0.05, truth+0.05)
	r.want("intervals of 100 that cover it", r.number(fmt.Sprintf(`SELECT sum(%v BETWEEN lower AND upper) FROM audits`, truth)), 90, 100)
}
