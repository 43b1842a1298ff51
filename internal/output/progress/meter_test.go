package progress

import (
	"strings"
	"testing"
	"time"

	"abcdb/db"
	"abcdb/sampler"
)

func chainRun(proposals, budget int64) db.RunInfo {
	run := db.RunInfo{Problem: sampler.Problem{Settings: sampler.Defaults()}, Streams: []sampler.Stream{
		{Phase: sampler.PhasePilot, Kind: sampler.KindPrior, Rule: sampler.RulePlain, Records: 3000, Simulated: 3000},
		{Phase: sampler.PhaseSample, Kind: sampler.KindChain, Rule: sampler.RuleEarly, Records: proposals, Simulated: proposals / 2, Accepted: proposals / 5},
		{Phase: sampler.PhaseAudit, Kind: sampler.KindCandidates, Rule: sampler.RuleWeighted, Records: 9000, Simulated: 5000},
	}}
	run.Problem.Settings.MaxSimulations = budget
	return run
}

func TestRateLeavesOutEarlierWork(t *testing.T) {
	position := func(run db.RunInfo) Position {
		p, err := Of(t.Context(), nil, run)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	for budget, want := range map[int64]string{
		0:      "sample 60,000/100,000 iterations, 1,000/s, Eff 0.62, 40s left",
		38_000: "sample 60,000/100,000 iterations, 1,000/s, Eff 0.62, 10s left",
	} {
		var m meter
		start, before, after := time.Now(), chainRun(50_000, budget), chainRun(60_000, budget)
		if got := m.describe(before, position(before), start); strings.Contains(got, "left") {
			t.Errorf("the first sight has an estimate: %s", got)
		}
		if got := m.describe(after, position(after), start.Add(10*time.Second)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestBarNeverWraps(t *testing.T) {
	for columns, want := range map[int]string{20: "\r[=====     ] sample\r", 5: "\rsamp\r"} {
		var out strings.Builder
		bar{&out, func() int { return columns }}.draw(Position{Done: 1, Total: 2}, "sample")
		if out.String() != want {
			t.Errorf("got %q, want %q", &out, want)
		}
	}
}
