package trial

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"abcdb/internal/base/tabular"
	"abcdb/sampler"
)

// A Finding is what comes of running stored seeds again.
type Finding uint8

// The findings.
const (
	Unchanged    Finding = iota
	Changed              // it gives another result, and keeps to that
	Failing              // it fails now
	Unrepeatable         // a seed does not fix its result
	TooSlow              // it gave no result in time
)

// patience is the time after which no more is repeated than has to be.
const patience = 5 * time.Second

// Repeat runs the stored simulations again, and allows for rounding. The distance
// and the data are the stored run's. Unless the simulator is unchanged, detail
// says what was seen.
func (s Stored) Repeat(ctx context.Context, simulator sampler.Simulator, distance sampler.Distance, data []float64) (_ Finding, detail string, err error) {
	r := repeater{simulator: simulator, distance: distance}
	if learns, ok := distance.(sampler.LearnedDistance); ok && s.learned != nil {
		if err := learns.Restore(s.learned); err != nil {
			return 0, "", err
		}
	}
	if distance != nil {
		r.rounding = distance.From(tabular.Rounded(data))
	}
	began := time.Now()
	for _, stored := range s.Trials {
		if finding, detail, err := r.judge(ctx, stored); finding != Unchanged || err != nil || time.Since(began) > patience {
			return finding, detail, err
		}
	}
	return Unchanged, "", nil
}

type repeater struct {
	simulator sampler.Simulator
	distance  sampler.Distance
	// rounding is how far that can move a distance.
	rounding float64
}

func (r repeater) judge(ctx context.Context, stored Trial) (Finding, string, error) {
	// A simulator that ignores its seed may repeat itself by chance, but not often.
	const mostRuns = 8
	first := Trial{Result: sampler.Result{Status: sampler.StatusError}}
	for n, began := 0, time.Now(); n < 2 || n < mostRuns && time.Since(began) < patience; n++ {
		now, err := r.run(ctx, stored)
		switch {
		case err != nil:
			return 0, "", err
		case now.Status == sampler.StatusTimeout:
			return TooSlow, fmt.Sprintf("the seed %d now takes far longer", stored.Seed), nil
		case now.OK() && !first.OK() && r.difference(stored, now) == "":
			return Unchanged, "", nil
		case n == 0 || now.OK() && !first.OK(): // A crash may be chance.
			first = now
		case now.OK() && r.difference(first, now) != "":
			return Unrepeatable, "", nil
		}
	}
	if !first.OK() {
		return Failing, fmt.Sprintf("the seed %d succeeded, and now fails: %s", stored.Seed, strings.TrimSpace(first.Message)), nil
	}
	return Changed, fmt.Sprintf("the seed %d gave %s", stored.Seed, r.difference(stored, first)), nil
}

// run gives up on a simulation that hangs.
func (r repeater) run(ctx context.Context, stored Trial) (Trial, error) {
	limited, cancel := context.WithTimeout(ctx, 20*stored.Elapsed+time.Minute)
	defer cancel()
	again, err := Once(limited, r.simulator, r.distance, stored.Theta, stored.Seed)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		again.Status, err = sampler.StatusTimeout, nil
	}
	return again, err
}

// difference goes by the fullest thing that both results have, and is "" if that
// is the same.
func (r repeater) difference(then, now Trial) string {
	switch {
	case then.Output != nil && now.Output != nil:
		if i := tabular.FirstDifference(then.Output, now.Output); i >= min(len(then.Output), len(now.Output)) {
			return fmt.Sprintf("%d values, and now %d", len(then.Output), len(now.Output))
		} else if i >= 0 {
			return fmt.Sprintf("%.6g as value %d of the output, and now %.6g", then.Output[i], i+1, now.Output[i])
		}
	case then.HasLogLikelihood && now.HasLogLikelihood:
		if !tabular.SameValues([]float64{then.LogLikelihood}, []float64{now.LogLikelihood}) {
			return fmt.Sprintf("the log likelihood %.6g, and now %.6g", then.LogLikelihood, now.LogLikelihood)
		}
	case then.HasDistance && now.HasDistance:
		if math.Abs(then.Distance-now.Distance) > r.rounding && !tabular.SameValues([]float64{then.Distance}, []float64{now.Distance}) {
			return fmt.Sprintf("the distance %.6g, and now %.6g", then.Distance, now.Distance)
		}
	}
	return ""
}
