package main

import (
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/tests/testenv"
)

var small = options{model: "toy", sets: 8, seed: 1, quantile: 0.1, draws: 4000, iterations: 1000, particles: 256, simulations: 2000, training: 300}

func mustCalibrate(t *testing.T, o options) (*calibration, string) {
	t.Helper()
	if testing.Short() {
		t.Skip("makes many runs")
	}
	c, err := calibrate(t.Context(), o, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := c.print(&out); err != nil {
		t.Fatal(err)
	}
	return c, out.String()
}

func TestIntervalsHoldTheirShareOfRejection(t *testing.T) {
	testenv.Long(t)
	c, printed := mustCalibrate(t, small)
	for m, method := range methods {
		if want := "| " + string(method) + " | 8 | 0 | 0 |"; !strings.Contains(printed, want) {
			t.Errorf("no %q in\n%s", want, printed)
		}
		for k, level := range levels {
			// Each side has at least about 200 effective draws for a data set.
			bound := 4 * math.Sqrt(level*(1-level)*2/200/float64(c.sets))
			if got := stat.Mean(c.collect(of(m, 0, k, mass)), nil); !(math.Abs(got-level) < bound) {
				t.Errorf("%s: its %v interval holds %v of rejection's draws", method, level, got)
			}
		}
		// Were the data not drawn at the true values, about 40% would be covered.
		if got := stat.Mean(c.collect(of(m, 0, 1, covered)), nil); got < 5.0/8 {
			t.Errorf("%s: its 90%% interval covers %v of the true values", method, got)
		}
	}
}

func TestFailedRunsAreShown(t *testing.T) {
	o := small
	o.sets, o.simulations = 2, 100 // spent before the pilot ends
	_, printed := mustCalibrate(t, o)
	for _, want := range []string{"| importance | 0 | 0 | 2 |", "| 1 | importance | no |", "| 2 | importance | no |", "| theta | importance | unknown |"} {
		if !strings.Contains(printed, want) {
			t.Errorf("no %q in\n%s", want, printed)
		}
	}
}
