package tempering

import (
	"math"

	"abcdb/sampler/record"
)

// A tally counts the moves of one kind.
type tally struct{ tried, simulated, accepted float64 }

func (t *tally) add(r *record.Record) {
	if t.tried++; r.Seed != 0 {
		t.simulated++
	}
	if r.Outcome == record.Accepted {
		t.accepted++
	}
}

// yield is the accepted moves for each simulation. An early rejection costs a little.
func (t tally) yield() float64 {
	const earlyCharge = 0.05
	return (t.accepted + 0.5) / (t.simulated + earlyCharge*(t.tried-t.simulated) + 1)
}

// A tuning follows the success of the moves. It is part of the checkpoint.
type tuning struct {
	JumpShare float64 `json:"jump_share"`
	Scale     float64 `json:"scale"`
}

// stepWorth is that of an accepted step, in jumps. A jump forgets where the particle
// was; a step only in part, and a short one hardly at all.
func (t *tuning) stepWorth() float64 {
	const fullScale = 0.4
	return min(t.Scale/fullScale, 1) / 3
}

func (t *tuning) adapt(jumps, steps tally) {
	const least, bestRate = 0.1, 0.25
	ofJumps := jumps.yield()
	t.JumpShare = min(max(ofJumps/(ofJumps+t.stepWorth()*steps.yield()), least), 1-least)
	if steps.tried > 0 {
		t.Scale = min(max(t.Scale*math.Exp(steps.yield()-bestRate), 1e-3), 1.5)
	}
}
