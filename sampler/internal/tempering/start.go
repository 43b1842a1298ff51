package tempering

import (
	"context"
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// drawPrior makes generation 0, of the prior draws that have a likelihood above
// zero. It draws again while those are few, and returns the log of their share.
func drawPrior(ctx context.Context, x *exec.Executor, space *prior.Space, seed exec.Seed, size int64) (*record.Generation, float64, error) {
	const mostBatches = 50
	stream := design.PriorStream(record.PhaseSample, 0, record.Tolerance{}, "")
	stream.Rule = record.RuleExplicit
	stream, err := x.Log.Open(stream)
	if err != nil {
		return nil, 0, err
	}
	var (
		alive         []record.ID
		drawn, failed int64
	)
	for ; 4*int64(len(alive)) < 3*size && drawn < mostBatches*size; drawn += size {
		draws := design.Independent(stream, space, seed, drawn+size, x.Budget())
		draws.Decide = AcceptIfPossible
		records, err := x.Batch(ctx, &stream, drawn, draws)
		if err != nil {
			return nil, 0, err
		}
		for _, r := range records {
			switch {
			case r.Outcome == record.Accepted:
				alive = append(alive, r.ID)
			case r.Outcome == record.Failed:
				failed++
			case r.Seed != 0 && !r.HasLogLikelihood:
				return nil, 0, badinput.Errorf("the method exact needs a likelihood, and the simulator returned none")
			}
		}
	}
	if len(alive) == 0 {
		return nil, 0, badinput.Errorf("the likelihood is zero at every one of %d draws from the prior (%d of them failed), so the model cannot give these data there. "+
			"Look for an observation that the noise cannot give, such as a positive count where its mean is 0, or move the priors; "+
			"\"abcdb loglik\" tries one point", drawn, failed)
	}
	return generationOf(stream.ID, alive), math.Log(float64(len(alive)) / float64(drawn)), nil
}

// AcceptIfPossible decides an independent draw: it counts unless its likelihood is zero.
func AcceptIfPossible(r *record.Record) {
	if r.Acceptance = 0; !math.IsInf(runlog.LogLikelihood(r), -1) {
		r.Acceptance = 1
	}
	step.Settle(r, r.Acceptance > 0)
}
