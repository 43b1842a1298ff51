package problem

import (
	"math"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
)

// Refined returns the problem of a run that learns from the simulations of a
// stored one. The overrides may change the data and the priors, but not the model.
// It spends no simulations unless they say so.
func (p *Problem) Refined(overrides ...Override) (*Problem, error) {
	switch {
	case p.Observed == nil || p.Model.Returns == returnsLikelihood:
		return nil, badinput.Errorf("its simulator returns only a distance or a log likelihood, so there are no outputs to learn from. " +
			`Make it return its outputs, name the data in model.observed, and use "abcdb run --method learned"`)
	case p.Model.External() && p.Settings.KeepOutputs != sampler.KeepAll:
		return nil, badinput.Errorf(`it has model.keep_outputs = %q, and learning needs the outputs of rejected simulations too. `+
			`Run it again with --set model.keep_outputs=all, or use "abcdb run --method learned"`, p.Settings.KeepOutputs)
	}
	fresh := *p
	fresh.Settings = sampler.Defaults()
	refined, err := fresh.With(append([]Override{{Flag: "refine", Key: "sampler.method", Value: string(sampler.Learned)}}, overrides...)...)
	if err != nil {
		return nil, err
	}
	if !refined.row().OnlyLearns(0) {
		return nil, badinput.Errorf(`its method is always learned; "abcdb run --train-from" lends simulations to another`)
	}
	refined.fillDefaults()
	if !refined.document.has("sampler", "max_simulations") {
		refined.Settings.MaxSimulations = 0
	}
	switch {
	case !slices.Equal(p.Names(), refined.Names()) || p.Model.Kind != description.NoSimulator && refined.Digests().Model != p.Digests().Model:
		return nil, badinput.Errorf(`--set has changed the model, which the stored simulations then do not come from; use "abcdb run --method learned"`)
	case refined.Model.Kind == description.NoSimulator && refined.Settings.MaxSimulations > 0:
		return nil, badinput.Errorf("its problem has no simulator to spend simulations on; import more, or import again with a problem that has one")
	}
	if part := layoutDifference(p.Data(), refined.Data()); part != "" {
		return nil, badinput.Errorf(`the new data differ from the run's in their %s, which the stored outputs do not fit; use "abcdb run --method learned"`, part)
	}
	// In a gap, a stored output has 0 for a value that was not defined.
	given := refined.Data().Values
	for k, x := range p.Data().Values {
		if math.IsNaN(x) && !math.IsNaN(given[k]) {
			return nil, badinput.Errorf(`the new data have a value in row %d that the run's data lack, so the stored outputs may lack it too; `+
				`leave it out, or use "abcdb run --method learned"`, 1+k/len(p.Data().Columns))
		}
	}
	return refined, nil
}

func layoutDifference(a, b dataset.Table) string {
	switch {
	case !slices.EqualFunc(a.Columns, b.Columns, strings.EqualFold):
		return "columns"
	case a.Rows() != b.Rows():
		return "number of rows"
	case !slices.Equal(a.Times, b.Times):
		return "times"
	case !slices.Equal(a.Conditions, b.Conditions):
		return "conditions"
	case !slices.EqualFunc(a.Covariates, b.Covariates, func(a, b dataset.Covariate) bool { return slices.Equal(a.Values, b.Values) }):
		return "covariates"
	}
	return ""
}
