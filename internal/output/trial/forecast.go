package trial

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"

	"abcdb/internal/base/methods"
	"abcdb/internal/base/words"
	"abcdb/sampler"
)

// An Outlook is a run's forecast in simulations and bytes.
type Outlook struct {
	sampler.Forecast
	settings sampler.Settings
	// bytes are those of the whole database, and outputs the part that kept outputs take.
	bytes, outputs float64
}

// Foresee returns the outlook of a valid problem whose simulator gives outputs
// like the one shown.
func Foresee(p sampler.Problem, distance sampler.Distance, output []float64) Outlook {
	const proposalBytes, parameterBytes, simulationBytes, acceptedShare = 60, 8, 30, 0.3
	o := Outlook{Forecast: p.Forecast(distance), settings: p.Settings}
	for _, v := range output {
		o.outputs += float64(o.Simulations) * float64(1+len(strconv.FormatFloat(v, 'g', -1, 64)))
	}
	switch p.Settings.KeepOutputs {
	case sampler.KeepNone:
		o.outputs = 0
	case sampler.KeepAccepted:
		o.outputs *= acceptedShare
	}
	o.bytes = o.outputs + float64(o.Proposals)*float64(proposalBytes+parameterBytes*len(p.Parameters)) + float64(o.Simulations)*simulationBytes
	return o
}

// LikelyOutput stands in for an output before there is one: counts stay short,
// and other values get all their digits.
func LikelyOutput(observed []float64) []float64 {
	if slices.ContainsFunc(observed, func(v float64) bool { return v != math.Trunc(v) && !math.IsNaN(v) }) {
		return slices.Repeat([]float64{-math.Pi}, len(observed))
	}
	return observed
}

func (o Outlook) hedge() string {
	switch {
	case o.Rough:
		return "roughly"
	case o.Bound:
		return "up to"
	}
	return "about"
}

// Describe gives the forecast for simulations of that mean time.
func (o Outlook) Describe(mean time.Duration, workers int) []string {
	s, sampling := o.settings, workers
	if s.Method.HasChains() {
		sampling = min(workers, s.Chains*max(s.Lookahead, 1))
	}
	pilot := min(o.Pilot, o.Simulations)
	seconds := mean.Seconds() * (float64(pilot)/float64(workers) + float64(o.Simulations-pilot)/float64(sampling))
	simulations := fmt.Sprintf("  simulations  %s %s", o.hedge(), words.Count(o.Simulations))
	if pilot > 0 {
		simulations += fmt.Sprintf(", of which the pilot takes at least %s", words.Count(pilot))
	}
	if o.Rough {
		simulations += "; a hard posterior takes several times as many"
	}
	const longest = 200 * 365 * 24 * 3600 // which a Duration can hold
	times := fmt.Sprintf("  time         %s %s in the simulator, with --workers %d", o.hedge(), words.Duration(time.Duration(min(seconds, longest)*1e9)), workers)
	if s.MaxTime > 0 && s.MaxTime.Seconds() < seconds {
		times += "; max_time stops it after " + words.Duration(s.MaxTime)
	}
	return []string{
		fmt.Sprintf("A simulation takes %s on average. The forecast for a run:", words.Duration(mean)),
		simulations, times, fmt.Sprintf("  disk         %s %s", o.hedge(), size(o.bytes)),
	}
}

func size(bytes float64) string { return humanize.Bytes(uint64(min(bytes, 1e19))) }

// Warnings say where the budget, or the disk under a folder, is too small.
func (o Outlook) Warnings(folder string) (warnings []string) {
	if s := o.settings; s.MaxSimulations > 0 && 2*o.Pilot > s.MaxSimulations {
		advice := "Raise max_simulations, or lower surrogate.training"
		if s.EpsilonQuantile != 0 && o.Pilot > s.Surrogate.Training {
			advice = "Raise max_simulations; or give epsilon, or a larger epsilon_quantile, which takes fewer draws to find"
		}
		warnings = append(warnings, fmt.Sprintf("the pilot alone takes at least %s simulations, and the budget is %s, which leaves little for the posterior. %s",
			words.Count(o.Pilot), words.Count(s.MaxSimulations), advice))
	}
	if free, known := freeBytes(folder); known && o.bytes > float64(free) {
		advice := "Put --db on a larger disk, or lower max_simulations"
		if 2*o.outputs > o.bytes && methods.Of(o.settings.Method).Input.Keep == "" {
			advice = fmt.Sprintf(`Each output takes %s: set keep_outputs = "none" under [model], or put --db on a larger disk`, size(o.outputs/float64(o.Simulations)))
		}
		warnings = append(warnings, fmt.Sprintf("the run may not fit on the disk: it needs %s %s, and %s are free. %s", o.hedge(), size(o.bytes), size(float64(free)), advice))
	}
	return warnings
}
