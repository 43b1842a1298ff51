package verdict

import (
	"testing"

	"abcdb/sampler"
)

func TestAnAuditFailsAboveTwiceMaxLoss(t *testing.T) {
	settings := sampler.Defaults()
	settings.Surrogate.MaxLoss = 0.01
	if lostTooMuch(settings, sampler.AuditResult{Lost: 0.019}) || !lostTooMuch(settings, sampler.AuditResult{Lost: 0.021}) {
		t.Error("with a max_loss of 1%, the limit is not 2%")
	}
}
