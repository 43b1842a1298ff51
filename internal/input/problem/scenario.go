package problem

import (
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/dataset"
	"abcdb/simulators"
)

// Scenario returns the problem of a prediction, with the changes of its --set.
func (p *Problem) Scenario(set []string, r simulators.Request) (*Problem, error) {
	if p.Observed == nil {
		return nil, badinput.Errorf("there is nothing to predict: without model.observed, the simulator gives only one number")
	}
	var overrides []Override
	for _, assignment := range set {
		o, err := ParseSet(assignment)
		if err != nil {
			return nil, err
		}
		if section, _, dotted := strings.Cut(o.Key, "."); !dotted {
			o.Key = "model.constants." + o.Key
		} else if section != "model" && section != "conditions" {
			return nil, badinput.Errorf("--set %s: a scenario changes the model or its conditions, such as a constant; the draws stay as they are", o.Key)
		}
		overrides = append(overrides, o)
	}
	changed, err := p.With(overrides...)
	if err != nil {
		return nil, err
	}
	if changed.Digests().Data != p.Digests().Data {
		return nil, badinput.Errorf("--set: a scenario cannot change the data; --times gives other rows")
	}
	return changed.Asking(r), changed.CheckRequest(r)
}

// ScenarioLayout returns the rows and columns of a prediction with these flags.
func (p *Problem) ScenarioLayout(set []string, times []float64, show []string) (dataset.Table, error) {
	r := simulators.Request{Times: times, Show: show}
	scenario, err := p.Scenario(set, r)
	if err != nil {
		return dataset.Table{}, err
	}
	return scenario.Layout(r), nil
}
