package pilot

import (
	"context"
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// calibrate simulates the pilot's prior draws, and settles the distance and the
// tolerance.
func (p *Pilot) calibrate(ctx context.Context, size int64) (record.StreamID, error) {
	draws, err := p.priorDraws(0, size)
	if err != nil {
		return 0, err
	}
	if p.mustLearn() {
		err = p.learnDistance(ctx, draws)
	} else {
		err = p.executor.Sweep(ctx, draws)
	}
	switch {
	case err != nil:
		return 0, err
	case !p.executor.HasSucceeded():
		return 0, p.executor.Failing()
	case p.options.Quantile == 0 || p.saved.Epsilon != 0:
		return draws.Stream.ID, nil
	}
	d, err := p.readDesign()
	if err != nil {
		return 0, err
	}
	p.saved.Epsilon = d.Quantile(p.options.Quantile)
	return draws.Stream.ID, p.log.Save(record.Milestone{})
}

func (p *Pilot) learnDistance(ctx context.Context, draws exec.Sweep) error {
	distance, decide := p.executor.Distance.(simulation.LearnedDistance), draws.Decide
	kept := &lesson{log: p.log, keep: p.executor.Keep, replay: p.options.Replay}
	draws.Decide = func(r *record.Record) {
		decide(r)
		kept.take(r)
		r.Distance = math.NaN()
	}
	keeping := p.executor.KeepingOutputs(distance.Size())
	if err := keeping.Sweep(ctx, draws); err != nil || !keeping.HasSucceeded() {
		return err
	}

	var records []record.Record
	err := p.log.Each(draws.Stream.ID, func(r record.Record) {
		if r.Outcome == record.Accepted {
			records = append(records, r)
		}
	})
	if err != nil {
		return err
	}
	theta, outputs := make([][]float64, len(records)), make([][]float64, len(records))
	for i, r := range records {
		theta[i] = r.Theta
		if outputs[i], err = kept.of(ctx, r); err != nil {
			return err
		}
		if len(outputs[i]) != distance.Size() {
			return badinput.Errorf("distance: scale and summaries are learned from the simulator's output, but it answered with a distance")
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	var distances []float64
	if p.saved.Learned, distances, err = learn(distance, theta, outputs); err != nil {
		return badinput.Errorf("learning the distance: %v", err)
	}
	for i := range records {
		records[i].Distance = distances[i]
	}
	return p.log.Save(record.Milestone{Measured: records, Discard: kept.spent(draws.Stream.ID)})
}

// learn scores each draw by a fit that left it out, if the distance can: a draw
// looks too close to a fit that has seen it.
func learn(d simulation.LearnedDistance, theta, outputs [][]float64) (learned []byte, distances []float64, err error) {
	if validated, ok := d.(simulation.CrossValidatedDistance); ok {
		return validated.LearnLeavingOut(theta, outputs)
	}
	if learned, err = d.Learn(theta, outputs); err != nil {
		return nil, nil, err
	}
	for _, output := range outputs {
		distances = append(distances, d.From(output))
	}
	return learned, distances, nil
}
