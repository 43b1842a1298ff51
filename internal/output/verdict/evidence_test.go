package verdict

import (
	"testing"

	"abcdb/db"
	"abcdb/sampler"
)

func TestChecksThatCastDoubtOnTheEvidence(t *testing.T) {
	for _, name := range []string{"weights", "tempering", "failures", "modes", "drift", "solver", "fit"} {
		for _, passed := range []bool{true, false} {
			if got := EvidenceDoubt(db.RunInfo{Checks: []sampler.Check{{Name: name, Passed: passed}}}); (got == "") != passed {
				t.Errorf("%s with passed = %v: got %q", name, passed, got)
			}
		}
	}
}
