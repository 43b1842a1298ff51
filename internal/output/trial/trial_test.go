package trial

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"abcdb/sampler"
)

func TestParseTimes(t *testing.T) {
	origin := time.Date(2024, time.February, 27, 0, 0, 0, 0, time.UTC)
	for text, want := range map[string]string{
		"0:1:11":                  "[0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1]",
		"-2:-2:1":                 "[-2]",
		"2024-02-28:2024-03-01:3": "[1 2 3]",
		"0:10":                    "FROM:TO:COUNT",
		"0:inf:3":                 "finite",
		"0:1:2.5":                 "whole number",
		"0:1:1e9":                 "whole number",
		"1:0:3":                   "before",
		"0:1:1":                   "both ends",
	} {
		if got := fmt.Sprint(ParseTimes(text, origin)); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestForecastFollowsTheMeanTime(t *testing.T) {
	trials := make([]Trial, 4)
	trials[3].Elapsed = 4 * time.Second
	p := sampler.Problem{Parameters: make([]sampler.Parameter, 1), Settings: sampler.Defaults()}
	p.Settings.Method, p.Settings.Epsilon, p.Settings.Iterations = sampler.Rejection, 1, 7200
	if got := Foresee(p, nil, nil).Describe(MeanTime(trials), 2); !strings.Contains(got[1], "about 7,200") || !strings.Contains(got[2], "about 1h0m") {
		t.Errorf("got %q", got)
	}
}

func TestOutputsThatWillNotFit(t *testing.T) {
	if _, known := freeBytes("."); !known {
		t.Skip("the free space is not known here")
	}
	p := sampler.Problem{Parameters: make([]sampler.Parameter, 1), Settings: sampler.Defaults()}
	p.Settings.Epsilon, p.Settings.Iterations = 1, 1e9 // 8 petabytes
	output := LikelyOutput(slices.Repeat([]float64{0.5}, 100_000))
	if got := Foresee(p, nil, output).Warnings("."); len(got) != 1 || !strings.Contains(got[0], "1.9 MB: set keep_outputs") {
		t.Errorf("got %q", got)
	}
	p.Settings.KeepOutputs, p.Settings.Iterations = sampler.KeepNone, 25_000
	if got := Foresee(p, nil, output).Warnings("."); got != nil {
		t.Errorf("got %q", got)
	}
}
