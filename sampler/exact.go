package sampler

import (
	"cmp"
	"context"
	"fmt"

	"abcdb/internal/base/methods"
	"abcdb/sampler/internal/exact"
)

// Exact samples the true posterior of a model that has a likelihood.
const Exact Method = "exact"

// DefaultESS is the effective size at which [Exact] stops unless told otherwise.
const DefaultESS = 4000

func runExact(ctx context.Context, p parts) error {
	s := exact.Sampler{Executor: p.executor, Space: p.space.Unbounded(), Names: p.names, Seed: p.seed(), Search: p.searchDraws(p.model.Replay != nil)}
	if p.Search != nil {
		s.SearchAfterDonor = s.Search
	}
	if p.Surrogate.Screen {
		s.Screen = p.Surrogate.Quantile
	}
	return s.Run(ctx, float64(cmp.Or(p.ESS, DefaultESS)))
}

// searchDraws are many for a model that runs in this process, since those are quick.
func (s Settings) searchDraws(inProcess bool) int {
	switch {
	case s.Search != nil:
		return int(*s.Search)
	case inProcess:
		return 16_384
	}
	return 1024
}

func exactRow() row {
	return row{
		Row: methods.Row{
			Name: string(Exact), Input: likelihoods, Default: exactByDefault, ScreensCommands: true, AnyPriors: true, OnlyStarts: true,
			Progress: exactProgress, Checks: []string{"weights", "fit", "tempering", "modes", "drift"}, Evidence: true, Path: methods.Tempering,
			Words: methods.Words{NoDraws: " yet: it has not reached the posterior", SurrogateDid: guided},
		},
		Traits: Traits{Draws: Weighted, Surrogate: Guides, Budget: 2_000_000},
		run:    runExact, forecast: exactForecast,
	}
}

func exactByDefault(m methods.Model) string {
	if m.NoLikelihood() != nil {
		return ""
	}
	return "no tolerance is given, and the model has a likelihood"
}

// exactForecast has the figures of the bundled and the benchmark problems.
// It takes a run that keeps no outputs for one that can derive them again.
func exactForecast(p Problem, _ Distance) Forecast {
	d := int64(len(p.Parameters))
	n := 2*cmp.Or(p.Settings.ESS, DefaultESS) + 1000*d*d + int64(p.Settings.searchDraws(p.Settings.KeepOutputs == KeepNone))
	return Forecast{Simulations: n, Proposals: n, Rough: true}
}

// exactProgress counts simulations on the way to the posterior, and from there on
// effective draws.
func exactProgress(run methods.Run) (methods.Position, error) {
	var stage Kind
	for _, s := range run.Streams {
		if s.Phase == PhaseSample && s.Kind != KindDraws {
			stage = s.Kind
		}
	}
	if stage != "" && stage != KindPrior && stage != KindGeneration {
		size, err := run.Effective()
		p := methods.Position{Phase: PhaseSample, Done: size, Total: cmp.Or(run.ESS, DefaultESS), Unit: "effective draws"}
		if !run.Done {
			p.Stage = map[Kind]string{KindSearch: "searching for modes", KindWalk: "testing for drift", KindBridge: "walkers settling"}[stage]
		}
		return p, err
	}
	p := run.Spending(0)
	if s, found := run.Latest(PhaseSample, KindGeneration); found {
		p.Generation, p.Stage = s.Chain, fmt.Sprintf("generation %d at power %.2g of 1", s.Chain, s.Power)
	}
	return p, nil
}
