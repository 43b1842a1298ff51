package verdict

import (
	"testing"

	"abcdb/db"
	"abcdb/sampler"
)

func TestChecksThatCastDoubtOnTheEvidence(t *testing.T) {
	for name, doubts := range map[string]bool{"weights": true, "tempering": true, "failures": true, "fit": false} {
		for _, passed := range []bool{true, false} {
			if got := EvidenceDoubt(db.RunInfo{Checks: []sampler.Check{{Name: name, Passed: passed}}}); (got != "") != (doubts && !passed) {
				t.Errorf("%s with passed = %v: got %q", name, passed, got)
			}
		}
	}
}
