package sampler

import (
	"cmp"
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/methods"
	"abcdb/sampler/internal/exec"
)

// RegisterToys adds two rows until the test ends, as two more files would. The method
// "toy" weights draws from the prior by their likelihood, and "thrifty" is the same
// but the default for small budgets.
func RegisterToys(t *testing.T) {
	own, shared := table, methods.Table
	t.Cleanup(func() { table, methods.Table = own, shared })
	toy := row{
		Row: methods.Row{
			Name: "toy", Input: likelihoods, Checks: []string{"heaviest"},
			Progress: func(run methods.Run) (methods.Position, error) {
				return methods.Position{Phase: PhaseSample, Done: run.Spent, Total: run.Iterations, Unit: "tries"}, nil
			},
		},
		Traits:   Traits{Draws: Weighted},
		run:      runToy,
		validate: func(s Settings) error { return between("sampler.iterations", s.Iterations, 100, 5000) },
		forecast: func(p Problem, _ Distance) Forecast {
			return Forecast{Simulations: p.Settings.Iterations, Proposals: p.Settings.Iterations}
		},
	}
	thrifty := toy
	thrifty.Name = "thrifty"
	thrifty.Default = func(m methods.Model) string {
		if m.NoLikelihood() != nil || m.MaxSimulations == 0 || m.MaxSimulations > 1000 {
			return ""
		}
		return "the budget is small"
	}
	register(toy, thrifty)
}

func runToy(ctx context.Context, p parts) error {
	log := p.executor.Log
	stream, err := log.Open(Stream{Phase: PhaseSample, Kind: KindDraws, Chain: 1, Draws: ReadList})
	if err != nil {
		return err
	}
	random := p.seed().Of(stream).Random()
	err = p.executor.Sweep(ctx, exec.Sweep{
		Stream: stream, Size: p.Iterations, Budget: p.executor.Budget(), Decide: func(*Record) {},
		Plan: func(id ID) Record {
			r := random.Begin(id)
			r.Theta = p.space.Draw(random.Rand)
			return r
		},
	})
	if err != nil {
		return err
	}
	draws := Posterior{Stream: stream.ID}
	err = log.Each(stream.ID, func(r Record) {
		draws.Members, draws.Weights = append(draws.Members, r.ID), append(draws.Weights, math.Exp(r.LogLikelihood))
	})
	share := floats.Max(draws.Weights) / floats.Sum(draws.Weights)
	return cmp.Or(err, log.Save(Milestone{Posterior: &draws, Checks: []Check{{Name: "heaviest", Value: share, Passed: share < 0.1}}}))
}
