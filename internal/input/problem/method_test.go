package problem

import (
	"fmt"
	"strings"
	"testing"
)

func TestChoiceOfMethod(t *testing.T) {
	command := scripted(t, "one")
	const noisy, bare = `model.noise={y = "normal(value, 1)"}`, "sampler={}"
	for _, c := range []struct {
		name string
		sets []string
		want string // the method, the budget, the outputs kept, the screen and the tolerance; or a fault
	}{
		{"flu", nil, "exact 2000000 none false 0"},
		{"flu", []string{"sampler.epsilon=5"}, "ejmcmc 0 none false 5"},
		{"flu", []string{"sampler.method=learned", "model.keep_outputs=none"}, "learned 10000 all false 0"},
		{"ode", []string{"sampler.method=exact", "surrogate.screen=true"}, "exact 2000000 none true 0"},
		{"lotka-volterra", []string{bare}, "learned 10000 all false 0"},
		{command, []string{bare}, "learned 10000 all false 0"},
		{command, []string{bare, noisy, "sampler.max_simulations=99"}, "exact 99 all true 0"},
		{"flu", []string{"sampler.method=exact", "model.observe.in_bed=2 * poisson(I)"}, "--set: model.observe.in_bed is not just one noise"},
		{"flu", []string{"sampler.method=import"}, "does not sample"},
		{command, []string{bare, "model.observed="}, "returns only a distance"},
		{command, []string{"model.observed=", "model.returns=log_likelihood"}, "add --method exact"},
	} {
		p, err := ready(c.name, c.sets...)
		got := fmt.Sprint(err)
		if err == nil {
			s := p.Settings
			got = fmt.Sprintf("%s %d %s %v %v", s.Method, s.MaxSimulations, s.KeepOutputs, s.Surrogate.Screen, s.Epsilon)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s %q: got %s, want %s", c.name, c.sets, got, c.want)
		}
	}
}

func TestTOMLReadsBack(t *testing.T) {
	p := mustLoad(t, "doses", `model.events=[{at = [1, "2 * dose"], set = {gut = "gut + dose"}}, {when = "D < 1", delay = 2, set = {D = 0}}]`,
		`conditions.low.gut=5`, `model.rows=ordered`)
	text, err := p.TOML("wide.csv")
	if err != nil {
		t.Fatal(err)
	}
	again := mustLoad(t, write(t, fileName, text, "wide.csv", "group,hour,drug,metabolite\nlow,1,2,3\nhigh,1,2,3\n"))
	if got, want := fmt.Sprint(again.Digests().Model, again.Constraints, again.Quantities, again.Settings), fmt.Sprint(p.Digests().Model, p.Constraints, p.Quantities, p.Settings); got != want {
		t.Errorf("got %s\nwant %s\nfrom %s", got, want, text)
	}
}
