package problem

import (
	"errors"
	"slices"
	"strconv"

	"abcdb/sampler"
	"abcdb/simulators/description"
)

// allKeys lists every key of a problem file, with the place of its value.
func allKeys(p *Problem, cheap *description.Model, data *dataKeys) []field {
	s, g, d := &p.Settings, &p.Settings.Surrogate, &p.Distance
	return []field{
		section("model", slices.Concat(p.modelKeys(&p.Model), readingKeys(data), []field{
			{name: "petab", store: func(*node) error { return nil }}, // it is read before the rest
			key("rows", &data.rows, oneOf(ordered, unordered)),
			key("constraints", &p.Constraints, list(`["slow < fast"]`, text[string])),
			key("keep_outputs", &s.KeepOutputs, text),
		})...),
		table("parameters", &p.Parameters, parameter),
		conditionsField(&p.Model.Conditions),
		table("derived", &p.Quantities, definition),
		section("distance",
			key("metric", &d.Metric, text),
			key("transform", &d.Transform, text),
			optionalKey("floor", &d.Floor, positive(number)),
			key("scale", &d.Scale, text),
			key("summaries", &d.Summaries, text),
			optionalKey("draws", &d.Draws, positive(whole[int]))),
		section("sampler",
			key("method", &s.Method, text),
			key("seed", &s.Seed, whole),
			optionalKey("epsilon", &s.Epsilon, tolerance),
			optionalKey("epsilon_quantile", &s.EpsilonQuantile, positive(number)),
			key("kernel", &s.Kernel, text),
			optionalKey("max_simulations", &s.MaxSimulations, positive(whole[int64])),
			optionalKey("max_time", &s.MaxTime, positive(duration)),
			key("chains", &s.Chains, whole),
			key("iterations", &s.Iterations, whole),
			key("warmup", &s.Warmup, whole),
			optionalKey("proposal", &s.Proposal, list("[[1, 0], [0, 1]]", list("[1, 0]", number))),
			optionalKey("start", &s.Start, list("[0.5, 2]", number)),
			optionalKey("lookahead", &s.Lookahead, whole),
			key("particles", &s.Particles, whole),
			key("gamma", &s.Gamma, number),
			optionalKey("ess", &s.ESS, positive(whole[int64])),
			optionalKey("search", &s.Search, func(n *node) (*int64, error) { v, err := whole[int64](n); return &v, err })),
		section("surrogate",
			key("training", &g.Training, whole),
			key("design", &g.Design, text),
			key("quantile", &g.Quantile, number),
			key("kind", &g.Kind, text),
			key("screen", &g.Screen, boolean),
			key("focus", &g.Focus, boolean),
			key("max_loss", &g.MaxLoss, number),
			key("transform", &g.Transform, text),
			key("online", &g.Online, text),
			optionalKey("kernel", &g.Kernel, text),
			optionalKey("epsilon", &g.Epsilon, positive(number))),
		section("cheap", append(p.modelKeys(cheap), optionalKey("epsilon", &s.CheapEpsilon, positive(number)))...),
	}
}

// readingKeys say which file holds the data, and how to read it.
func readingKeys(data *dataKeys) []field {
	return []field{
		key("observed", &data.path, text),
		key("time", &data.Time, text),
		key("condition", &data.Condition, text),
		key("variable", &data.Variable, text),
		key("value", &data.Value, text),
		key("covariates", &data.Covariates, list(`["weight"]`, text[string])),
		key("sheet", &data.Sheet, text),
		key("decimal", &data.Decimal, text),
		key("encoding", &data.Encoding, text),
		key("date_order", &data.DateOrder, text),
	}
}

func tolerance(n *node) (float64, error) {
	if v, err := number(n); err == nil && v == 0 {
		return 0, errors.New("it must be above 0, since a simulation matches at a distance below it. " +
			"For exact matches of discrete data, give less than the smallest distance of a mismatch, such as 1e-9")
	}
	return positive(number)(n)
}

func parameter(n *node) (sampler.Parameter, error) {
	written, ok := n.value.(string)
	if !ok {
		return sampler.Parameter{}, n.mustBe(`a prior in quotes, such as "uniform(0, 1)"`)
	}
	prior, err := sampler.ParsePrior(written)
	return sampler.Parameter{Name: n.name(), Prior: prior}, err
}

func constant(n *node) (description.Constant, error) {
	value, err := number(n)
	return description.Constant{Name: n.name(), Value: value}, err
}

func definition(n *node) (description.Definition, error) {
	text, err := expression(n)
	return description.Definition{Name: n.name(), Expression: text}, err
}

func expression(n *node) (string, error) {
	if text, ok := n.value.(string); ok {
		return text, nil
	}
	value, err := number(n)
	if err != nil {
		return "", n.mustBe("an expression in quotes, or a number")
	}
	return strconv.FormatFloat(value, 'g', -1, 64), nil
}
