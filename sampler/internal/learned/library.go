package learned

import (
	"cmp"
	"context"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

// A training set has at most so many simulations and values, which bounds memory.
const (
	mostSimulations = 50_000
	mostValues      = 20_000_000
	// A round that only points the way does with fewer.
	mostForGuiding = 10_000
)

// A library is all simulations that a run may learn from: its own and a donor's.
type library struct {
	Sampler
	donation
	features features
	// outputs has those of the last training set.
	outputs map[record.ID][]float64
	// sawFailure says that a simulation which was read had failed.
	sawFailure bool
}

// An entry is a simulation that may be chosen. The lowest ranks are: at random
// below 1 inside the region, and by their reach beyond it.
type entry struct {
	id     record.ID
	theta  []float64
	seed   int32
	failed bool
	rank   float64
}

// each visits every simulation, with its features. It reads no outputs.
func (l *library) each(ctx context.Context, visit func(r record.Record, x []float64)) error {
	log, lasts := l.Executor.Log, slices.Clone(l.Borrowed)
	for _, stream := range log.Streams() {
		if learnable(stream) {
			lasts = append(lasts, stream.ID.At(stream.Last))
		}
	}
	for _, last := range lasts {
		err := log.Read(last.Stream().At(1), last, func(r record.Record) bool {
			if _, late := slices.BinarySearch(l.Unfinished, r.ID); r.Seed != 0 && !late {
				l.sawFailure = l.sawFailure || r.Status != record.StatusOK
				visit(r, l.features.of(r.Theta))
			}
			return ctx.Err() == nil
		})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// choose takes the simulations in the region, which is everywhere if nil, and
// the nearest beyond it if those are few. It looks at their parameters only.
func (l *library) choose(ctx context.Context, region *likelihood.Region, most int) (chosen []entry, err error) {
	most = max(500, min(most, mostValues/(len(l.Observed.Values)+4*l.Space.Size())))
	trim := func() {
		slices.SortStableFunc(chosen, func(a, b entry) int { return cmp.Compare(a.rank, b.rank) })
		chosen = chosen[:min(len(chosen), most)]
	}
	// Stream numbers differ between files, so the ranks follow the order of reading.
	random, total := l.Seed.For(record.PhaseSample, "choice", 0).Random(), 0
	err = l.each(ctx, func(r record.Record, x []float64) {
		e := entry{r.ID, r.Theta, r.Seed, r.Status != record.StatusOK, random.Float64()}
		if !numeric.AllFinite(x...) {
			return
		}
		if region != nil && region.Reach(x) > 1 {
			e.rank = region.Reach(x)
		}
		if total, chosen = total+1, append(chosen, e); len(chosen) == 2*most {
			trim()
		}
	})
	if err != nil {
		return nil, err
	}
	trim()
	successes, least := 0, max(150, min(total/5, 1000))
	for i, e := range chosen {
		if e.rank > 1 && successes >= least {
			return chosen[:i], nil
		}
		if !e.failed {
			successes++
		}
	}
	return chosen, nil
}

// training returns the chosen simulations with their outputs.
func (l *library) training(ctx context.Context, region *likelihood.Region, most int) (ids []record.ID, s likelihood.Simulations, err error) {
	chosen, err := l.choose(ctx, region, most)
	if err != nil {
		return nil, s, err
	}
	slices.SortFunc(chosen, func(a, b entry) int { return cmp.Compare(a.id, b.id) })
	known, unknown := map[record.ID][]float64{}, []record.Record{}
	for _, e := range chosen {
		if known[e.id] = l.outputs[e.id]; known[e.id] == nil && !e.failed {
			unknown = append(unknown, record.Record{ID: e.id, Theta: e.theta, Seed: e.seed})
		}
	}
	l.outputs = known
	outputs, err := exec.OutputsOf(ctx, l.Executor.Log, l.Replay, unknown)
	for i := 0; i < len(unknown) && err == nil; i++ {
		known[unknown[i].ID], err = outputs[i], l.checkOutput(outputs[i])
	}
	s.Integer = l.features.space.Integers()
	for _, e := range chosen {
		ids, s.Theta, s.Outputs = append(ids, e.id), append(s.Theta, l.features.of(e.theta)), append(s.Outputs, known[e.id])
	}
	return ids, s, err
}

func (l *library) checkOutput(output []float64) error {
	switch {
	case output == nil:
		return badinput.Errorf("the earlier run lacks the outputs of some simulations: its simulator returned only a distance, or they were not kept. " +
			`Make it return its outputs, and run again with model.keep_outputs = "all", or with --method learned`)
	case len(output) != len(l.Observed.Values):
		return badinput.Errorf("a stored output has %d values, but the observed data have %d", len(output), len(l.Observed.Values))
	}
	for k, x := range output {
		if !numeric.Finite(x) && !math.IsNaN(l.Observed.Values[k]) {
			return badinput.Errorf("the stored simulations have no output for value %d of the observed data; leave that value out", k+1)
		}
	}
	return nil
}
