package problem

import (
	"slices"
	"strconv"

	"abcdb/sampler"
)

// A field is a key of the problem file: a value to store, or a table of fields.
type field struct {
	name   string
	store  func(*node) error
	fields []field
}

func key[T any](name string, target *T, parse parser[T]) field {
	return field{name: name, store: func(n *node) (err error) {
		*target, err = parse(n)
		return err
	}}
}

// An entry is a value in a table whose keys the user chooses.
type entry interface {
	sampler.Parameter | Constant | Definition
}

func nameOf[T entry](e T) string {
	switch e := any(e).(type) {
	case sampler.Parameter:
		return e.Name
	case Constant:
		return e.Name
	}
	return any(e).(Definition).Name
}

// table is a field whose entries replace those of the same name, or follow them.
func table[T entry](name string, target *[]T, parse parser[T]) field {
	return field{name: name, store: func(n *node) error {
		given, err := entries(parse)(n)
		*target = merge(*target, given)
		return err
	}}
}

func merge[T entry](old, given []T) []T {
	merged := slices.Clone(old)
	for _, e := range given {
		if i := slices.IndexFunc(old, func(o T) bool { return nameOf(o) == nameOf(e) }); i >= 0 {
			merged[i] = e
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

func section(name string, fields ...field) field { return field{name: name, fields: fields} }

// allKeys lists every key of a problem file, with the place of its value.
func allKeys(p *Problem, cheap *Model, data *dataKeys) []field {
	s, g, d := &p.Settings, &p.Settings.Surrogate, &p.Distance
	return []field{
		section("model", slices.Concat(modelKeys(&p.Model), readingKeys(data), []field{
			key("rows", &data.rows, oneOf(ordered, unordered)),
			key("keep_outputs", &s.KeepOutputs, text),
		})...),
		table("parameters", &p.Parameters, parameter),
		section("distance",
			key("metric", &d.Metric, text),
			key("transform", &d.Transform, text),
			key("floor", &d.Floor, positive(number)),
			key("scale", &d.Scale, text),
			key("summaries", &d.Summaries, text),
			key("draws", &d.Draws, positive(whole[int]))),
		section("sampler",
			key("method", &s.Method, text),
			key("epsilon", &s.Epsilon, positive(number)),
			key("epsilon_quantile", &s.EpsilonQuantile, positive(number)),
			key("kernel", &s.Kernel, text),
			key("seed", &s.Seed, whole),
			key("max_simulations", &s.MaxSimulations, positive(whole[int64])),
			key("max_time", &s.MaxTime, positive(duration)),
			key("chains", &s.Chains, whole),
			key("iterations", &s.Iterations, whole),
			key("warmup", &s.Warmup, whole),
			key("proposal", &s.Proposal, list("[[1, 0], [0, 1]]", list("[1, 0]", number))),
			key("start", &s.Start, list("[0.5, 2]", number)),
			key("lookahead", &s.Lookahead, whole),
			key("particles", &s.Particles, whole),
			key("gamma", &s.Gamma, number),
			key("ess", &s.ESS, positive(whole[int64]))),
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
			key("kernel", &g.Kernel, text),
			key("epsilon", &g.Epsilon, positive(number))),
		section("cheap", append(modelKeys(cheap), key("epsilon", &s.CheapEpsilon, positive(number)))...),
	}
}

// readingKeys say which file holds the data, and how to read it.
func readingKeys(data *dataKeys) []field {
	return []field{
		key("observed", &data.path, text),
		key("time", &data.Time, text),
		key("decimal", &data.Decimal, text),
		key("encoding", &data.Encoding, text),
		key("date_order", &data.DateOrder, text),
	}
}

func modelKeys(m *Model) []field {
	return []field{
		key("builtin", &m.Builtin, text),
		key("command", &m.Command, list(`["python3", "sim.py"]`, text[string])),
		key("protocol", &m.Protocol, text),
		key("timeout", &m.Timeout, duration),
		table("constants", &m.Constants, constant),
		table("initial", &m.Initial, definition),
		table("ode", &m.ODE, definition),
		table("diffusion", &m.Diffusion, definition),
		key("reactions", &m.Reactions, list(`["I -> @ gamma * I"]`, text[string])),
		table("observe", &m.Observe, definition),
		key("solver", &m.Solver, text),
		key("step", &m.Step, positive(number)),
		key("rtol", &m.RTol, positive(number)),
		key("atol", &m.ATol, positive(number)),
		key("max_steps", &m.MaxSteps, positive(whole[int])),
		key("t0", &m.T0, optional(number)),
	}
}

func parameter(n *node) (sampler.Parameter, error) {
	written, ok := n.value.(string)
	if !ok {
		return sampler.Parameter{}, n.mustBe(`a prior in quotes, such as "uniform(0, 1)"`)
	}
	prior, err := sampler.ParsePrior(written)
	return sampler.Parameter{Name: n.name(), Prior: prior}, err
}

func constant(n *node) (Constant, error) {
	value, err := number(n)
	return Constant{n.name(), value}, err
}

func definition(n *node) (Definition, error) {
	if expression, ok := n.value.(string); ok {
		return Definition{n.name(), expression}, nil
	}
	value, err := number(n)
	if err != nil {
		return Definition{}, n.mustBe("an expression in quotes, or a number")
	}
	return Definition{n.name(), strconv.FormatFloat(value, 'g', -1, 64)}, nil
}
