package sampler

import "testing"

func TestNoRoundComesAfterTheLast(t *testing.T) {
	for _, c := range []struct {
		round, planned int
		spent          bool
		want           string
	}{
		{1, 0, false, "round 1"},
		{5, 5, true, "training, round 5 of 5"},
		{6, 5, true, "drawing the posterior"},
		{6, 5, false, "round 6"},
	} {
		if got := stageOfRound(c.round, c.planned, c.spent); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
